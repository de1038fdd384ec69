// SPDX-License-Identifier: MIT
/* The operations that report on the module, and those on jobs. */
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>

#include "internal.h"

int concds_get_info(struct concds *dev, struct concds_info *info, size_t size)
{
	struct concds_info_req req = {
		.hdr.size = sizeof(req),
		.info = concds_buf_of(info, size),
	};

	return concds_call(dev, CONCDS_OP_INFO, &req.hdr);
}

int concds_get_names(struct concds *dev, unsigned int list,
		     char names[][CONCDS_NAME_LEN], size_t max)
{
	struct concds_names_req req = {
		.hdr.size = sizeof(req),
		.list = list,
		.names = concds_buf_of(names, max * sizeof(*names)),
	};

	return concds_call(dev, CONCDS_OP_NAMES, &req.hdr);
}

int concds_get_counters(struct concds *dev, int cpu,
			struct concds_counters *counters, size_t size)
{
	struct concds_counters_req req = {
		.hdr.size = sizeof(req),
		.cpu = cpu,
		.counters = concds_buf_of(counters, size),
	};

	return concds_call(dev, CONCDS_OP_COUNTERS, &req.hdr);
}

int concds_job_init(struct concds_job_spec *spec, const char *type,
		    const char *worklist)
{
	memset(spec, 0, sizeof(*spec));
	if (!memccpy(spec->type, type, '\0', CONCDS_NAME_LEN))
		return concds_fail(-ENAMETOOLONG, "job type");
	if (!memccpy(spec->worklist, worklist ?: "", '\0', CONCDS_NAME_LEN))
		return concds_fail(-ENAMETOOLONG, "worklist kind");
	return 0;
}

int concds_job_start(struct concds *dev, const struct concds_job_spec *spec)
{
	struct concds_start_req req = {
		.hdr.size = sizeof(req),
		.spec = *spec,
	};

	return concds_call(dev, CONCDS_OP_JOB_START, &req.hdr);
}

int concds_job_wait(struct concds *dev, int job, unsigned int timeout_ms)
{
	struct concds_wait_req req = {
		.hdr.size = sizeof(req),
		.job = job,
		.timeout_ms = timeout_ms,
	};

	return concds_call(dev, CONCDS_OP_JOB_WAIT, &req.hdr);
}

int concds_job_result(struct concds *dev, int job,
		      const struct concds_job_out *out, unsigned int flags)
{
	struct concds_result_req req = {
		.hdr.size = sizeof(req),
		.hdr.flags = flags,
		.job = job,
		.out = *out,
	};

	return concds_call(dev, CONCDS_OP_JOB_RESULT, &req.hdr);
}

int concds_job_cancel(struct concds *dev, int job)
{
	struct concds_cancel_req req = {
		.hdr.size = sizeof(req),
		.job = job,
	};

	return concds_call(dev, CONCDS_OP_JOB_CANCEL, &req.hdr);
}

/* Leave no job behind, and let the error that came first keep its text. */
static int abandon(struct concds *dev, int job, int err)
{
	struct concds_cancel_req req = {
		.hdr.size = sizeof(req),
		.job = job,
	};

	ioctl(concds_fd(dev), CONCDS_OP_JOB_CANCEL, &req);
	return err;
}

int concds_job_run(struct concds *dev, const struct concds_job_spec *spec,
		   const struct concds_job_out *out)
{
	struct concds_run_req req = {
		.hdr.size = sizeof(req),
		.spec = *spec,
		.out = *out,
		.timeout_ms = CONCDS_WAIT_MAX_MS,
	};
	int ret, job = concds_call(dev, CONCDS_OP_JOB_RUN, &req.hdr);

	if (job <= 0)
		return job;
	do {
		ret = concds_job_join(dev, job, CONCDS_FOREVER);
	} while (ret == -EINTR);
	if (ret == CONCDS_JOB_DONE)
		ret = concds_job_result(dev, job, out, 0);
	return ret ? abandon(dev, job, ret) : 0;
}
