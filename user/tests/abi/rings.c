// SPDX-License-Identifier: GPL-2.0-only
/* Commands on a ring of the caller's own. */
#include <sched.h>
#include <sys/mman.h>

#include "abi.h"

static struct io_uring ring;

static struct io_uring_sqe *next_sqe(void)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&ring);

	assert_non_null(sqe);
	return sqe;
}

static struct io_uring_sqe *queue(unsigned int op, const void *request,
				  unsigned int flags)
{
	struct io_uring_sqe *sqe = next_sqe();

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

static void every_job_command(unsigned int flags)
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

static int send_bare(int fd, unsigned int op, unsigned int flags)
{
	const struct concds_header request = { .size = sizeof(request) };

	concds_prep(next_sqe(), fd, op, &request, flags);
	return next_result();
}

static int send_create(unsigned int family, unsigned int flags)
{
	const struct concds_create_req request = {
		.hdr.size = sizeof(request),
		.spec.family = family,
	};

	return send_one(CONCDS_OP_CREATE, &request, flags);
}

static void every_item_command(unsigned int flags)
{
	int deque = send_create(CONCDS_FAMILY_DEQUE, flags);
	int thief = send_bare(deque, CONCDS_OP_THIEF, flags);
	uint64_t in = 7, out = 0;
	struct concds_put_req put;
	struct concds_get_req get;

	/* In either order, each completes with 1. */
	concds_prep_get(next_sqe(), thief, &get, BUF(out), ~0U, flags);
	concds_prep_put(next_sqe(), deque, &put, BUF(in), flags);
	assert_int_equal(next_result(), 1);
	assert_int_equal(next_result(), 1);
	assert_int_equal(out, 7);
	concds_prep_get(next_sqe(), thief, &get, BUF(out), 1, flags);
	assert_int_equal(next_result(), 0);
	assert_int_equal(send_bare(thief, CONCDS_OP_GET_CANCEL, flags), 0);
	close(thief);
	close(deque);
}

static void every_key_command(unsigned int flags)
{
	static const unsigned int ops[] = {
		CONCDS_OP_INSERT, CONCDS_OP_QUERY, CONCDS_OP_REMOVE
	};
	int set = send_create(CONCDS_FAMILY_SET, flags);
	const uint64_t keys[] = { 7, 7 };
	struct concds_keys_req request;

	for (size_t i = 0; i < ARRAY_SIZE(ops); i++) {
		uint8_t answers[2] = { 9, 9 };

		concds_prep_keys(next_sqe(), set, ops[i], &request, BUF(keys),
				 BUF(answers), flags);
		assert_int_equal(next_result(), 2);
		assert_int_equal(answers[0], 1);
		assert_int_equal(answers[1], ops[i] == CONCDS_OP_QUERY);
	}
	close(set);
}

static void every_command(unsigned int flags)
{
	char name[CONCDS_NAME_LEN] = "";
	const struct concds_names_req names = {
		.hdr.size = sizeof(names),
		.names = BUF(name),
	};
	const struct concds_counters_req counters = {
		.hdr.size = sizeof(counters),
	};

	assert_in_range(send_one(CONCDS_OP_NAMES, &names, flags), 1, 99);
	assert_string_equal(name, "span");
	assert_int_equal(send_one(CONCDS_OP_COUNTERS, &counters, flags), 0);
	every_job_command(flags);
	every_item_command(flags);
	every_key_command(flags);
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
	/* A later kernel runs the commands as on any other ring. */
	if (send_one(CONCDS_OP_INFO, &info, 0))
		assert_int_equal(send_bare(create(CONCDS_FAMILY_DEQUE, NULL),
					   CONCDS_OP_THIEF, 0), -EOPNOTSUPP);
	else
		every_command(0);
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

static void gets_keep_their_own_arguments(void **state)
{
	int fds[8], last = ARRAY_SIZE(fds) - 1;
	struct concds_get_req gets[ARRAY_SIZE(fds)];
	uint64_t out[ARRAY_SIZE(fds)] = {};

	/* Pairs of gets, of which the second waits for the first to end. */
	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	for (int i = 0; i <= last; i++) {
		fds[i] = create(CONCDS_FAMILY_QUEUE, NULL);
		concds_prep_get(next_sqe(), fds[i], &gets[i], BUF(out[i]), ~0U,
				i % 2 ? IOSQE_ASYNC : IOSQE_IO_LINK);
		if (i % 2)
			assert_int_equal(io_uring_submit(&ring), 2);
	}
	assert_int_equal(send_one(0, NULL, 0), -ENOTTY);
	assert_int_equal(send_one(0, NULL, 0), -ENOTTY);
	for (int i = last; i >= 0; i--)
		put_range(fds[i], 100 + i, 1);
	for (int i = 0; i <= last; i++)
		assert_int_equal(next_result(), 1);
	for (int i = 0; i <= last; i++)
		assert_int_equal(out[i], 100 + i);
	io_uring_queue_exit(&ring);
}

static void the_ring_cannot_cancel_a_get(void **state)
{
	int fd = create(CONCDS_FAMILY_QUEUE, NULL);
	struct io_uring_sqe *sqe;
	struct concds_get_req get;
	struct io_uring_cqe *cqe;
	uint64_t item;

	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	sqe = next_sqe();
	concds_prep_get(sqe, fd, &get, BUF(item), ~0U, 0);
	sqe->user_data = 1;
	io_uring_prep_cancel64(next_sqe(), 1, 0);
	assert_int_equal(next_result(), -ENOENT);
	assert_int_equal(concds_get_cancel(dev, fd), 0);
	assert_int_equal(next_result(), -ECANCELED);
	put_range(fd, 0, 1);
	assert_holds(fd, 0, 1);
	assert_int_equal(io_uring_peek_cqe(&ring, &cqe), -EAGAIN);
	io_uring_queue_exit(&ring);
}

static void a_closed_ring_takes_no_item(void **state)
{
	int fd = create(CONCDS_FAMILY_QUEUE, NULL);
	struct pending dead, alive;

	begin_get(&dead, fd, sizeof(uint64_t), -1);
	begin_get(&alive, fd, sizeof(uint64_t), -1);
	/* The wake-up goes to the first, which must pass it on. */
	io_uring_queue_exit(&dead.ring);
	put_range(fd, 7, 1);
	assert_int_equal(end_get(&alive), 1);
	assert_int_equal(alive.item.key, 7);
}

static void many_jobs_complete_once_each(void **state)
{
	struct concds_wait_req waits[16];
	int jobs[ARRAY_SIZE(waits)];
	struct io_uring_cqe *cqe;
	const int half = ARRAY_SIZE(waits) / 2;

	assert_int_equal(io_uring_queue_init(2 * half, &ring, 0), 0);
	for (int i = 0; i < 2 * half; i++) {
		jobs[i] = start(i < half ? small_sat() : endless_sat());
		concds_prep_job_wait(next_sqe(), concds_fd(dev), &waits[i],
				     jobs[i], ~0U, 0);
	}
	for (int i = 0; i < half; i++)
		assert_int_equal(next_result(), CONCDS_JOB_DONE);
	for (int i = half; i < 2 * half; i++) {
		assert_int_equal(concds_job_cancel(dev, jobs[i]), 0);
		assert_int_equal(next_result(), -ECANCELED);
	}
	assert_int_equal(io_uring_peek_cqe(&ring, &cqe), -EAGAIN);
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
	const char *limit = "/sys/module/concds/parameters/file_max_waits";
	int result;

	/* On a slow kernel the first of 4096 would time out before the last. */
	write_file(limit, "100");
	assert_int_equal(io_uring_queue_init(128, &ring, 0), 0);
	for (int i = 0; i < 101; i++)
		queue(CONCDS_OP_JOB_WAIT, &wait, 0);
	result = next_result();
	write_file(limit, "4096");
	assert_int_equal(result, -EDQUOT);
	/* The ring goes first, with all the others pending. */
	io_uring_queue_exit(&ring);
}

static void a_closed_rings_chain_ends(void **state)
{
	int empty = create(CONCDS_FAMILY_QUEUE, NULL);
	int full = create(CONCDS_FAMILY_QUEUE, NULL);
	struct concds_get_req first, second;
	uint64_t item;

	put_range(full, 7, 1);
	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	concds_prep_get(next_sqe(), empty, &first, BUF(item), 200, 0);
	ring.sq.sqes[0].flags = IOSQE_IO_LINK;
	concds_prep_get(next_sqe(), full, &second, BUF(item), 0, IOSQE_ASYNC);
	assert_int_equal(io_uring_submit(&ring), 2);
	io_uring_queue_exit(&ring);
	usleep(600000);
	assert_holds(full, 7, 1);
}

static void a_long_batch_is_cut_short(void **state)
{
	const size_t len = sizeof(uint64_t) * INT32_MAX;
	void *zeros = mmap(NULL, len, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);
	int ret;

	assert_ptr_not_equal(zeros, MAP_FAILED);
	ret = concds_query(dev, create(CONCDS_FAMILY_SET, NULL),
			   concds_buf_of(zeros, len), NO_BUF);
	munmap(zeros, len);
	assert_in_range(ret, 1, INT32_MAX - 1);
	assert_non_null(strstr(concds_why(), "5000 ms"));
}

static void completions_renew_no_timeout(void **state)
{
	int fd = create(CONCDS_FAMILY_QUEUE, NULL);
	long begin = now_ms();
	uint64_t item;

	assert_int_equal(io_uring_queue_init(16, &ring, 0), 0);
	for (int i = 1; i <= 16; i++) {
		struct __kernel_timespec after = { i / 4, i % 4 * 250000000 };

		io_uring_prep_timeout(next_sqe(), &after, 0, 0);
		assert_int_equal(io_uring_submit(&ring), 1);
	}
	assert_int_equal(concds_get(dev, fd, BUF(item), 1000), 0);
	assert_in_range(now_ms() - begin, 999, PROMPTLY_MS);
	io_uring_queue_exit(&ring);
}

static void a_polled_ring_keeps_the_affinity(void **state)
{
	struct concds_job_stats stats = {};
	const struct concds_run_req run = {
		.hdr.size = sizeof(run),
		.spec = small_sat(),
		.out.stats = BUF(stats),
		.timeout_ms = CONCDS_WAIT_MAX_MS,
	};
	cpu_set_t all, one = {};
	int ret;

	CPU_SET(0, &one);
	assert_int_equal(sched_getaffinity(0, sizeof(all), &all), 0);
	assert_int_equal(sched_setaffinity(0, sizeof(one), &one), 0);
	assert_int_equal(io_uring_queue_init(2, &ring, IORING_SETUP_SQPOLL), 0);
	ret = send_one(CONCDS_OP_JOB_RUN, &run, 0);
	io_uring_queue_exit(&ring);
	sched_setaffinity(0, sizeof(all), &all);
	assert_int_equal(ret, 0);
	assert_int_equal(stats.workers, 1);
}

int run_rings(void)
{
	const struct CMUnitTest rings[] = {
		TEST(ring_modes),
		TEST(refused_rings_and_payloads),
		TEST(the_submitter_never_waits),
		TEST(a_chain_outlives_its_slots),
		TEST(gets_keep_their_own_arguments),
		TEST(the_ring_cannot_cancel_a_get),
		TEST(a_closed_ring_takes_no_item),
		TEST(many_jobs_complete_once_each),
		TEST(a_result_above_zero_keeps_a_chain),
		TEST(close_ends_a_pending_wait),
		TEST(pending_waits_are_limited),
		TEST(a_closed_rings_chain_ends),
		TEST(a_long_batch_is_cut_short),
		TEST(completions_renew_no_timeout),
		TEST(a_polled_ring_keeps_the_affinity),
	};

	return cmocka_run_group_tests(rings, NULL, NULL);
}
