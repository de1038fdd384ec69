// SPDX-License-Identifier: GPL-2.0-only
/* Commands on a ring of the caller's own. */
#include <liburing.h>

#include "abi.h"

static struct io_uring ring;

static struct io_uring_sqe *queue(unsigned int op, const void *request,
				  unsigned int flags)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&ring);

	assert_non_null(sqe);
	concds_prep(sqe, concds_fd(dev), op, request, flags);
	return sqe;
}

static int next_result(void)
{
	struct io_uring_cqe *cqe;
	int ret;

	assert_in_range(io_uring_submit(&ring), 0, INT32_MAX);
	do {
		ret = io_uring_wait_cqe(&ring, &cqe);
	} while (ret == -EINTR);
	assert_int_equal(ret, 0);
	ret = cqe->res;
	io_uring_cqe_seen(&ring, cqe);
	return ret;
}

static int send_one(unsigned int op, const void *request, unsigned int flags)
{
	queue(op, request, flags);
	return next_result();
}

static void every_command(unsigned int flags)
{
	struct concds_sat_result sat = {};
	const struct concds_run_req run = {
		.hdr.size = sizeof(run),
		.spec = small_sat(),
		.out.result = BUF(sat),
		.timeout_ms = CONCDS_WAIT_MAX_MS,
	};
	struct concds_start_req begin = { { sizeof(begin), 0, 0 }, run.spec };
	struct concds_result_req result = {
		.hdr.size = sizeof(result),
		.out = run.out,
	};
	struct concds_cancel_req cancel = { .hdr.size = sizeof(cancel) };
	struct concds_wait_req wait;

	assert_int_equal(send_one(CONCDS_OP_JOB_RUN, &run, flags), 0);
	assert_int_equal(sat.models, 6);
	sat.models = 0;
	result.job = send_one(CONCDS_OP_JOB_START, &begin, flags);
	wait = long_wait(result.job);
	assert_int_equal(send_one(CONCDS_OP_JOB_WAIT, &wait, flags),
			 CONCDS_JOB_DONE);
	assert_int_equal(send_one(CONCDS_OP_JOB_RESULT, &result, flags), 0);
	assert_int_equal(sat.models, 6);

	begin.spec = endless_sat();
	cancel.job = send_one(CONCDS_OP_JOB_START, &begin, flags);
	wait.job = cancel.job;
	wait.timeout_ms = 20;
	assert_int_equal(send_one(CONCDS_OP_JOB_WAIT, &wait, flags), 0);
	assert_int_equal(send_one(CONCDS_OP_JOB_CANCEL, &cancel, flags), 0);
	assert_int_equal(send_one(CONCDS_OP_INFO, NULL, flags), -EFAULT);
}

static void ring_modes(void **state)
{
	static const unsigned int modes[] = {
		0,
		IORING_SETUP_SQE128,
		IORING_SETUP_CQE32,
		IORING_SETUP_SQE128 | IORING_SETUP_CQE32,
		IORING_SETUP_SQPOLL,
		IORING_SETUP_COOP_TASKRUN,
		IORING_SETUP_SINGLE_ISSUER | IORING_SETUP_DEFER_TASKRUN,
	};

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		assert_int_equal(io_uring_queue_init(4, &ring, modes[i]), 0);
		every_command(0);
		every_command(IOSQE_ASYNC);
		io_uring_queue_exit(&ring);
	}
}

static void refused_rings_and_payloads(void **state)
{
	const struct concds_info_req info = { .hdr.size = sizeof(info) };

	assert_int_equal(io_uring_queue_init(4, &ring, IORING_SETUP_IOPOLL), 0);
	assert_int_equal(send_one(CONCDS_OP_INFO, &info, 0), -EOPNOTSUPP);
	io_uring_queue_exit(&ring);

	assert_int_equal(io_uring_queue_init(4, &ring, 0), 0);
	queue(CONCDS_OP_INFO, &info, 0)->__pad2[0] = 1;
	assert_int_equal(next_result(), -EINVAL);
	io_uring_queue_exit(&ring);
}

static void the_submitter_never_waits(void **state)
{
	const struct concds_wait_req wait = long_wait(start(endless_sat()));
	const struct concds_run_req run = {
		.hdr.size = sizeof(run),
		.spec = endless_sat(),
		.timeout_ms = CONCDS_WAIT_MAX_MS,
	};
	long begin = now_ms();

	/* The ring's one slot is reused while its commands are pending. */
	assert_int_equal(io_uring_queue_init(1, &ring, 0), 0);
	for (int i = 0; i < 100; i++) {
		queue(CONCDS_OP_JOB_WAIT, &wait, 0);
		assert_int_equal(io_uring_submit(&ring), 1);
	}
	queue(CONCDS_OP_JOB_RUN, &run, 0)->flags = 0;
	assert_int_equal(next_result(), wait.job + 1);
	assert_int_equal(concds_job_cancel(dev, wait.job), 0);
	for (int i = 0; i < 100; i++)
		assert_int_equal(next_result(), -ECANCELED);
	assert_in_range(now_ms() - begin, 0, PROMPTLY_MS);
	io_uring_queue_exit(&ring);
}

static void a_chain_outlives_its_slots(void **state)
{
	struct concds_wait_req wait = long_wait(start(endless_sat()));
	const struct concds_cancel_req cancel = {
		.hdr.size = sizeof(cancel),
		.job = wait.job,
	};

	wait.timeout_ms = 500;
	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	queue(CONCDS_OP_JOB_WAIT, &wait, IOSQE_IO_LINK);
	queue(CONCDS_OP_JOB_CANCEL, &cancel, IOSQE_ASYNC);
	assert_int_equal(io_uring_submit(&ring), 2);
	assert_int_equal(send_one(0, NULL, 0), -ENOTTY);
	assert_int_equal(send_one(0, NULL, 0), -ENOTTY);
	assert_int_equal(next_result(), 0);
	assert_int_equal(next_result(), 0);
	assert_int_equal(concds_job_wait(dev, wait.job, 0), -ESRCH);
	io_uring_queue_exit(&ring);
}

static void a_result_above_zero_keeps_a_chain(void **state)
{
	int job = start_and_finish(small_sat());
	const struct concds_wait_req wait = long_wait(job);

	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	for (unsigned int async = 0; async <= IOSQE_ASYNC;
	     async += IOSQE_ASYNC) {
		queue(CONCDS_OP_JOB_WAIT, &wait, 0)->flags =
			IOSQE_IO_LINK | async;
		queue(CONCDS_OP_JOB_WAIT, &wait, IOSQE_ASYNC);
		assert_int_equal(next_result(), CONCDS_JOB_DONE);
		assert_int_equal(next_result(), CONCDS_JOB_DONE);
	}
	io_uring_queue_exit(&ring);
}

static void close_ends_a_pending_wait(void **state)
{
	const struct concds_wait_req wait = long_wait(start(endless_sat()));
	long begin = now_ms();

	assert_int_equal(io_uring_queue_init(4, &ring, 0), 0);
	queue(CONCDS_OP_JOB_WAIT, &wait, 0);
	assert_int_equal(io_uring_submit(&ring), 1);
	concds_close(dev);
	dev = NULL;
	assert_int_equal(next_result(), 0);
	assert_true(sat_threads_become(0));
	assert_in_range(now_ms() - begin, 0, PROMPTLY_MS);
	io_uring_queue_exit(&ring);
}

static void pending_waits_are_limited(void **state)
{
	const struct concds_wait_req wait = long_wait(start(endless_sat()));

	assert_int_equal(io_uring_queue_init(8192, &ring, 0), 0);
	for (int i = 0; i < 4097; i++)
		queue(CONCDS_OP_JOB_WAIT, &wait, 0);
	assert_int_equal(next_result(), -EDQUOT);
	/* The ring goes first, with all the others pending. */
	io_uring_queue_exit(&ring);
}

int run_rings(void)
{
	const struct CMUnitTest rings[] = {
		TEST(ring_modes),
		TEST(refused_rings_and_payloads),
		TEST(the_submitter_never_waits),
		TEST(a_chain_outlives_its_slots),
		TEST(a_result_above_zero_keeps_a_chain),
		TEST(close_ends_a_pending_wait),
		TEST(pending_waits_are_limited),
	};

	return cmocka_run_group_tests(rings, NULL, NULL);
}
