/* SPDX-License-Identifier: MIT */
/*
 * libconcds: /dev/concds by ioctl or io_uring. Link with -lconcds, and with
 * -luring too if the link is static.
 *
 * A function that fails returns a negative errno, and concds_why() then names
 * the cause. Threads may share a connection, and no call waits behind another.
 * A child may go on using one that it inherits.
 */
#ifndef LIBCONCDS_H
#define LIBCONCDS_H

#include <stddef.h>
#include <stdint.h>

#include <concds.h>

#ifdef __cplusplus
extern "C" {
#endif

struct concds;
struct io_uring_sqe;

enum concds_via {
	CONCDS_VIA_AUTO,	/* ioctl, which disturbs nothing else */
	CONCDS_VIA_IOCTL,
	CONCDS_VIA_URING,
};

/* As a timeout of type int64_t, this or any other negative number is none. */
#define CONCDS_FOREVER (-1)

/* Connect to CONCDS_DEVICE. -ENOENT means that the module is not loaded. */
int concds_open(struct concds **dev, enum concds_via via);

/* Disconnect, which cancels and frees the connection's jobs. Takes NULL. */
void concds_close(struct concds *dev);

/* The device's descriptor, for a ring of the caller's own. */
int concds_fd(const struct concds *dev);

/* The transport in use; never CONCDS_VIA_AUTO. */
enum concds_via concds_transport(const struct concds *dev);

/* Return 0: CONCDS_VIA_AUTO has nothing to fall back from. */
int concds_fallback(const struct concds *dev);

/* Why this thread's last call failed: one line, valid until its next call. */
const char *concds_why(void);

/* @size is sizeof(*@info), so that the struct can grow. */
int concds_get_info(struct concds *dev, struct concds_info *info, size_t size);

/* Get up to @max names of a CONCDS_NAMES_* list; return the list's length. */
int concds_get_names(struct concds *dev, unsigned int list,
		     char names[][CONCDS_NAME_LEN], size_t max);

/* Of the system pool's worker on @cpu, or of CONCDS_COUNTERS_GUESTS. */
int concds_get_counters(struct concds *dev, int cpu,
			struct concds_counters *counters, size_t size);

static inline struct concds_buf concds_buf_of(const void *addr, size_t len)
{
	struct concds_buf buf = { (uintptr_t)addr, len };

	return buf;
}

/* For a job's first input. @range must last until the job has started. */
static inline struct concds_buf
concds_buf_of_file(const struct concds_file_range *range)
{
	struct concds_buf buf = concds_buf_of(range, sizeof(*range));

	buf.len += CONCDS_BUF_FILE;
	return buf;
}

/* Clear @spec and set its names. @worklist may be NULL, for the default. */
int concds_job_init(struct concds_job_spec *spec, const char *type,
		    const char *worklist);

/* Start a job and return its handle. The kernel has copied the inputs. */
int concds_job_start(struct concds *dev, const struct concds_job_spec *spec);

/*
 * Wait for at most @timeout_ms, or CONCDS_WAIT_MAX_MS if that is less. Return
 * CONCDS_JOB_DONE, or else the progress in millionths, or -EINTR after a
 * signal. The wait may end early, so call it in a loop.
 */
int concds_job_wait(struct concds *dev, int job, unsigned int timeout_ms);

/* The same for any length of time, and with no early end but a signal's. */
int concds_job_join(struct concds *dev, int job, int64_t timeout_ms);

/* Fetch an ended job's results and release it. @flags: CONCDS_RESULT_*. */
int concds_job_result(struct concds *dev, int job,
		      const struct concds_job_out *out, unsigned int flags);

/* Stop a job and release it. */
int concds_job_cancel(struct concds *dev, int job);

/* Run a job to its end, through any signal. A short one takes one command. */
int concds_job_run(struct concds *dev, const struct concds_job_spec *spec,
		   const struct concds_job_out *out);

/* Clear @spec, and set its CONCDS_FAMILY_* and kind, which may be NULL. */
int concds_structure_init(struct concds_structure_spec *spec,
			  unsigned int family, const char *kind);

/*
 * Make a structure and return its descriptor, which close() frees. It outlives
 * @dev, and works with any connection of any process that it is passed to.
 */
int concds_create(struct concds *dev, const struct concds_structure_spec *spec);

/* Return a new descriptor that steals from the same deque as @fd. */
int concds_thief(struct concds *dev, int fd);

/*
 * The batches return how many items were handled, and an error only if not even
 * the first was. If an error, a signal or io_uring's time limit cuts one short,
 * concds_why() says so.
 */
int concds_put(struct concds *dev, int fd, struct concds_buf items);

/*
 * If there are no items, wait as concds_job_wait() does, and return 0 if none
 * comes. With a timeout the call goes by ioctl, on any connection.
 */
int concds_get(struct concds *dev, int fd, struct concds_buf items,
	       unsigned int timeout_ms);

/*
 * Wait for any length of time for the first item, or for room for it in a queue
 * that has a capacity. Return how many items were moved; or 0 if the time ran
 * out, or the process closed a descriptor of @fd's open file; or -EINTR after a
 * signal, or -EPIPE after concds_shutdown().
 */
int concds_get_wait(struct concds *dev, int fd, struct concds_buf items,
		    int64_t timeout_ms);
int concds_put_wait(struct concds *dev, int fd, struct concds_buf items,
		    int64_t timeout_ms);

/*
 * Close a queue or a priority queue for good, for every process. Puts then fail
 * with -EPIPE, and so do gets once they have drained it.
 */
int concds_shutdown(struct concds *dev, int fd);

/* Return about how many items a queue or a priority queue holds. */
int concds_length(struct concds *dev, int fd);

/* End the gets that are waiting on @fd's open file with -ECANCELED. */
int concds_get_cancel(struct concds *dev, int fd);

/* @answers has a byte for each item, or no length. */
int concds_insert(struct concds *dev, int fd, struct concds_buf items,
		  struct concds_buf answers);
int concds_remove(struct concds *dev, int fd, struct concds_buf items,
		  struct concds_buf answers);
int concds_query(struct concds *dev, int fd, struct concds_buf items,
		 struct concds_buf answers);

/* Send any request as it is, but for hdr.why; return the operation's result. */
int concds_call(struct concds *dev, unsigned int op,
		struct concds_header *request);

/* The same, to a structure's descriptor. */
int concds_call_on(struct concds *dev, int fd, unsigned int op,
		   struct concds_header *request);

/*
 * Prepare an SQE of the caller's own ring; cqe->res is the operation's result.
 * @sqe_flags are IOSQE_* flags, to which IOSQE_ASYNC is added where the command
 * needs it; pass that yourself for the last command of a chain. Keep @request
 * and its buffers valid until the completion.
 */
void concds_prep(struct io_uring_sqe *sqe, int fd, unsigned int op,
		 const struct concds_header *request, unsigned int sqe_flags);

/* These fill in @req too. For the text of an error, then set its hdr.why. */
void concds_prep_job_wait(struct io_uring_sqe *sqe, int fd,
			  struct concds_wait_req *req, int job,
			  unsigned int timeout_ms, unsigned int sqe_flags);
void concds_prep_put(struct io_uring_sqe *sqe, int fd,
		     struct concds_put_req *req, struct concds_buf items,
		     unsigned int sqe_flags);
void concds_prep_get(struct io_uring_sqe *sqe, int fd,
		     struct concds_get_req *req, struct concds_buf items,
		     unsigned int timeout_ms, unsigned int sqe_flags);
/* @op is CONCDS_OP_INSERT, CONCDS_OP_REMOVE or CONCDS_OP_QUERY. */
void concds_prep_keys(struct io_uring_sqe *sqe, int fd, unsigned int op,
		      struct concds_keys_req *req, struct concds_buf items,
		      struct concds_buf answers, unsigned int sqe_flags);

#ifdef __cplusplus
}
#endif

#endif /* LIBCONCDS_H */
