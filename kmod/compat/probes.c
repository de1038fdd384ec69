// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each probe compiles only if the kernel has that form of an interface. Stable
 * and vendor kernels take changes back, so a version number would not tell.
 * A probe sees the results of those above it.
 */
#include "compat/uring_headers.h"

#ifdef PROBE_URING_CMD_H
#include <linux/io_uring/cmd.h>
#endif

#ifdef PROBE_URING_CMD_ISSUE_FLAGS
static void done(struct io_uring_cmd *cmd, unsigned int issue_flags)
{
	io_uring_cmd_done(cmd, 0, 0, issue_flags);
}

static void __used probe(struct io_uring_cmd *cmd)
{
	io_uring_cmd_complete_in_task(cmd, done);
}
#endif

#ifdef PROBE_URING_CMD_SQE
static const void *__used probe(struct io_uring_cmd *cmd)
{
	return cmd->sqe->cmd;
}
#endif

#ifdef PROBE_URING_CMD_GET_TASK
static struct task_struct *__used probe(struct io_uring_cmd *cmd)
{
	return io_uring_cmd_get_task(cmd);
}
#endif
