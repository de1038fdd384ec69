// SPDX-License-Identifier: GPL-2.0-only
/*
 * libconcds in a program that forks, has threads and runs an event loop. In
 * place of the ioctl transport, this tests the default one.
 */
#include <sys/epoll.h>
#include <sys/wait.h>

#include "abi.h"

struct waiter {
	pthread_t thread;
	atomic_int tid;
	int job, result;
};

static void *wait_for_job(void *arg)
{
	struct waiter *waiter = arg;

	waiter->tid = gettid();
	waiter->result = concds_job_wait(dev, waiter->job, CONCDS_WAIT_MAX_MS);
	return NULL;
}

static void begin_wait(struct waiter *waiter, int job)
{
	*waiter = (struct waiter){ .job = job };
	assert_false(pthread_create(&waiter->thread, NULL, wait_for_job,
				    waiter));
	await_sleep(&waiter->tid);
}

/* It may have slept on its way to the wait, and so come after the cancel. */
static void assert_cancelled(struct waiter *waiter)
{
	pthread_join(waiter->thread, NULL);
	if (waiter->result != -ESRCH)
		assert_int_equal(waiter->result, -ECANCELED);
}

static bool a_job_runs(void)
{
	struct concds_job_spec spec = small_sat();
	struct concds_sat_result result = {};
	const struct concds_job_out out = { .result = BUF(result) };

	return !concds_job_run(dev, &spec, &out) && result.models == 6;
}

static void fork_and_run_jobs(void)
{
	pid_t child = fork();
	int status;

	assert_int_not_equal(child, -1);
	/* A call that hangs ends the process. */
	alarm(20);
	if (!child) {
		status = !a_job_runs();
		concds_close(dev);
		_exit(status);
	}
	assert_true(a_job_runs());
	assert_int_equal(waitpid(child, &status, 0), child);
	assert_int_equal(status, 0);
	assert_true(a_job_runs());
	alarm(0);
}

static void a_child_uses_an_inherited_connection(void **state)
{
	fork_and_run_jobs();
}

static void even_if_a_thread_was_in_a_call(void **state)
{
	struct waiter waiter;

	begin_wait(&waiter, start(endless_sat()));
	fork_and_run_jobs();
	assert_int_equal(concds_job_cancel(dev, waiter.job), 0);
	pthread_join(waiter.thread, NULL);
}

static void no_call_waits_behind_another(void **state)
{
	int job = start(endless_sat());
	struct waiter waiters[4];
	long begin;

	for (size_t i = 0; i < ARRAY_SIZE(waiters); i++)
		begin_wait(&waiters[i], job);
	begin = now_ms();
	assert_int_equal(concds_job_cancel(dev, job), 0);
	for (size_t i = 0; i < ARRAY_SIZE(waiters); i++)
		assert_cancelled(&waiters[i]);
	assert_in_range(now_ms() - begin, 0, PROMPTLY_MS);
}

static void a_close_interrupts_no_event_loop(void **state)
{
	int epoll = closed_later(epoll_create1(0));
	struct epoll_event event;

	if (via == CONCDS_VIA_URING)
		skip();
	assert_true(a_job_runs());
	concds_close(dev);
	dev = NULL;
	assert_int_equal(epoll_wait(epoll, &event, 1, 500), 0);
}

int run_library(void)
{
	const struct CMUnitTest library[] = {
		TEST(a_close_interrupts_no_event_loop),
		TEST(no_call_waits_behind_another),
		TEST(a_child_uses_an_inherited_connection),
		TEST(even_if_a_thread_was_in_a_call),
	};

	if (via == CONCDS_VIA_IOCTL)
		via = CONCDS_VIA_AUTO;
	return cmocka_run_group_tests(library, NULL, NULL);
}
