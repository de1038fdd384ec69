/* SPDX-License-Identifier: GPL-2.0-only */
/* One command to the device, by whichever transport. */
#ifndef _CONCDS_DEV_CALL_H
#define _CONCDS_DEV_CALL_H

#include <linux/xarray.h>

#include <uapi/concds.h>

#include "dev/quota.h"
#include "dev/registry.h"

struct io_uring_cmd;

/* An open file. Whoever holds a reference to one of its jobs holds it too. */
struct concds_file {
	struct xarray jobs;
	u32 next_handle;
	struct concds_quota quota;
};

/**
 * struct concds_call - a command in progress
 * @file: what it was sent to
 * @caller: whose affinity and nice level count
 * @cmd: the io_uring command, or NULL
 * @nowait: it runs in a submitter, which must not wait for a job
 * @why: the cause of its refusal
 * @req: the one copy of the request
 */
struct concds_call {
	struct concds_file *file;
	struct task_struct *caller;
	struct io_uring_cmd *cmd;
	bool nowait;
	char why[CONCDS_WHY_LEN];
	union {
		struct concds_header hdr;
		struct concds_info_req info;
		struct concds_names_req names;
		struct concds_start_req start;
		struct concds_wait_req wait;
		struct concds_result_req result;
		struct concds_cancel_req cancel;
		struct concds_run_req run;
		struct concds_counters_req counters;
	} req;
};

int concds_dispatch(struct concds_call *call, unsigned int op,
		    const void __user *request);

/* Write the cause to @why, which has CONCDS_WHY_LEN bytes, and return @err. */
__printf(3, 4) int concds_refuse(char *why, int err, const char *fmt, ...);
int concds_check_reserved(struct concds_call *call, u64 reserved);

/*
 * Copies between the kernel and a buffer of the caller's; @what names it in a
 * refusal. A struct may differ in size from its buffer. An array fills @len
 * bytes, and a fatal signal cuts its copy short.
 */
int concds_get_struct(struct concds_call *call, const char *what, void *to,
		      size_t size, struct concds_buf from);
int concds_put_struct(struct concds_call *call, const char *what,
		      struct concds_buf to, const void *from, size_t size);
int concds_get_array(struct concds_call *call, const char *what, void *to,
		     u64 from, size_t len);
int concds_put_array(struct concds_call *call, const char *what, u64 to,
		     const void *from, size_t len);

/* names.c: what the module offers. @name is a field of a request. */
int concds_register_own_types(void);
int concds_find_type(struct concds_call *call, const char *name,
		     struct concds_offer *offer);
int concds_check_worklist(struct concds_call *call, const char *name);

int concds_op_info(struct concds_call *call);
int concds_op_names(struct concds_call *call);
int concds_op_start(struct concds_call *call);
int concds_op_wait(struct concds_call *call);
int concds_op_result(struct concds_call *call);
int concds_op_cancel(struct concds_call *call);
int concds_op_run(struct concds_call *call);
int concds_op_counters(struct concds_call *call);

#endif /* _CONCDS_DEV_CALL_H */
