/* SPDX-License-Identifier: GPL-2.0-only */
/* The io_uring transport. */
#ifndef _CONCDS_DEV_URING_H
#define _CONCDS_DEV_URING_H

#include "dev/job.h"

int concds_uring_init(void);
void concds_uring_exit(void);
int concds_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags);

/* Return the job's status, or -EIOCBQUEUED and complete the command later. */
int concds_uring_wait(struct concds_call *call, struct dev_job *job,
		      long timeout);

#endif /* _CONCDS_DEV_URING_H */
