// SPDX-License-Identifier: GPL-2.0-only
/* A wait lasts for as long as it was told to, and no other wait shortens it. */
#include <fcntl.h>
#include <signal.h>

#include "abi.h"

#define PAST_THE_LIMIT_MS (CONCDS_WAIT_MAX_MS + 300)

struct waiter {
	enum { GET, PUT, JOB } what;
	int target;
	int64_t ms;
	pthread_t thread;
	int result;
	long took;
};

static void *wait_long(void *arg)
{
	struct waiter *waiter = arg;
	long begin = now_ms();
	int target = waiter->target;
	uint64_t item = 0;
	const struct concds_buf one = BUF(item);

	if (waiter->what == JOB)
		waiter->result = concds_job_join(dev, target, waiter->ms);
	else if (waiter->what == GET)
		waiter->result = concds_get_wait(dev, target, one, waiter->ms);
	else
		waiter->result = concds_put_wait(dev, target, one, waiter->ms);
	waiter->took = now_ms() - begin;
	return NULL;
}

/* All at once, since each takes 5 seconds. The first three time out. */
static void the_library_waits_past_the_kernels_limit(void **state)
{
	int empty = create_bounded(1), full = create_bounded(1);
	int job = start(endless_sat());
	struct waiter waiters[] = {
		{ .what = GET, .target = empty, .ms = PAST_THE_LIMIT_MS },
		{ .what = PUT, .target = full, .ms = PAST_THE_LIMIT_MS },
		{ .what = JOB, .target = job, .ms = PAST_THE_LIMIT_MS },
		{ .what = GET, .target = empty, .ms = CONCDS_FOREVER },
		{ .what = PUT, .target = full, .ms = INT64_MAX },
		{ .what = JOB, .target = job, .ms = CONCDS_FOREVER },
	};
	uint64_t item;

	put_range(full, 7, 1);
	for (int i = 0; i < 6; i++)
		assert_false(pthread_create(&waiters[i].thread, NULL, wait_long,
					    &waiters[i]));
	for (int i = 0; i < 3; i++) {
		pthread_join(waiters[i].thread, NULL);
		assert_int_equal(waiters[i].result, 0);
		assert_in_range(waiters[i].took, PAST_THE_LIMIT_MS,
				PAST_THE_LIMIT_MS + PROMPTLY_MS);
	}
	put_range(empty, 0, 1);
	assert_int_equal(concds_get(dev, full, BUF(item), 0), 1);
	assert_int_equal(concds_job_cancel(dev, job), 0);
	for (int i = 3; i < 6; i++)
		pthread_join(waiters[i].thread, NULL);
	assert_int_equal(waiters[3].result, 1);
	assert_int_equal(waiters[4].result, 1);
	/* The cancel may come between two of the kernel's waits. */
	assert_true(waiters[5].result == -ECANCELED ||
		    waiters[5].result == -ESRCH);
}

static void what_cannot_wait_returns(void **state)
{
	int deque = create(CONCDS_FAMILY_DEQUE, NULL);
	int queue = create_bounded(1);
	uint64_t item;

	assert_int_equal(concds_get_wait(dev, deque, BUF(item), CONCDS_FOREVER),
			 0);
	assert_int_equal(concds_put_wait(dev, queue, NO_BUF, CONCDS_FOREVER),
			 0);
	assert_int_equal(concds_get_wait(dev, queue, BUF(item), 0), 0);
}

static void ignore(int signal)
{
}

/*
 * A ring's timeout interrupts the get with no signal. The write that follows
 * it then raises one, before the get is restarted.
 */
static void no_wait_inherits_a_deadline(void **state)
{
	const struct sigaction action = { .sa_handler = ignore };
	struct __kernel_timespec soon = { 0, 300000000 };
	int fd = create_bounded(1), ends[2], ret;
	struct io_uring_sqe *sqe;
	struct io_uring ring;
	uint64_t item;
	long begin;

	sigaction(SIGIO, &action, NULL);
	assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
	assert_false(fcntl(closed_later(ends[0]), F_SETOWN, getpid()));
	assert_false(fcntl(ends[0], F_SETFL, O_ASYNC));
	assert_int_equal(io_uring_queue_init(2, &ring, 0), 0);
	sqe = io_uring_get_sqe(&ring);
	io_uring_prep_timeout(sqe, &soon, 0, 0);
	sqe->flags = IOSQE_IO_HARDLINK;
	io_uring_prep_write(io_uring_get_sqe(&ring), closed_later(ends[1]), "x",
			    1, 0);
	assert_int_equal(io_uring_submit(&ring), 2);
	do {
		begin = now_ms();
		ret = concds_get(dev, fd, BUF(item), 600);
	} while (ret == -EINTR);
	assert_int_equal(ret, 0);
	assert_in_range(now_ms() - begin, 599, PROMPTLY_MS);
	io_uring_queue_exit(&ring);
}

int run_long_waits(void)
{
	const struct CMUnitTest long_waits[] = {
		TEST(no_wait_inherits_a_deadline),
		TEST(the_library_waits_past_the_kernels_limit),
		TEST(what_cannot_wait_returns),
	};

	return cmocka_run_group_tests(long_waits, NULL, NULL);
}
