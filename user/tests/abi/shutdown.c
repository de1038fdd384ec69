// SPDX-License-Identifier: GPL-2.0-only
/* A shared queue: its shutdown, its length, and puts that wait for room. */
#include <sys/epoll.h>

#include "abi.h"

#define VALUE	sizeof(uint64_t)
#define LONG	CONCDS_WAIT_MAX_MS

static void drain_and_end(int fd, size_t size)
{
	struct concds_entry items[3] = {};
	const struct concds_buf one = concds_buf_of(items, size);
	long begin = now_ms();

	assert_int_equal(concds_put(dev, fd, concds_buf_of(items, 3 * size)),
			 3);
	assert_int_equal(concds_shutdown(dev, fd), 0);
	assert_int_equal(concds_shutdown(dev, fd), 0);
	assert_refused(concds_put(dev, fd, one), EPIPE, "shut down");
	assert_refused(concds_put_wait(dev, fd, one, LONG), EPIPE, "shut down");
	for (int left = 3; left; left--) {
		assert_int_equal(concds_length(dev, fd), left);
		assert_int_equal(concds_get(dev, fd, one, 0), 1);
	}
	assert_int_equal(concds_length(dev, fd), 0);
	assert_refused(concds_get(dev, fd, one, 0), EPIPE, "shut down");
	assert_refused(concds_get(dev, fd, one, LONG), EPIPE, "shut down");
	assert_in_range(now_ms() - begin, 0, PROMPTLY_MS);
}

static void every_kind_is_drained_and_then_ends(void **state)
{
	char kinds[32][CONCDS_NAME_LEN];
	int count = concds_get_names(dev, CONCDS_NAMES_QUEUES, kinds, 32);

	assert_in_range(count, 1, 32);
	for (int i = 0; i < count; i++)
		drain_and_end(create(CONCDS_FAMILY_QUEUE, kinds[i]), VALUE);
	drain_and_end(create(CONCDS_FAMILY_PQUEUE, NULL),
		      sizeof(struct concds_entry));
	assert_refused(concds_shutdown(dev, create(CONCDS_FAMILY_DEQUE, NULL)),
		       ENOTTY, "deque has no SHUTDOWN");
}

static void a_shutdown_ends_every_wait(void **state)
{
	int empty = create_bounded(1), full = create_bounded(1);
	struct pending gets[3], puts[3];

	put_range(full, 7, 1);
	for (int i = 0; i < 3; i++) {
		begin_get(&gets[i], empty, VALUE, LONG);
		begin_put(&puts[i], full, 8, LONG);
	}
	assert_int_equal(concds_shutdown(dev, empty), 0);
	assert_int_equal(concds_shutdown(dev, full), 0);
	for (int i = 0; i < 3; i++) {
		assert_int_equal(end_get(&gets[i]), -EPIPE);
		assert_string_equal(gets[i].why, "the queue has been shut down");
		assert_int_equal(end_get(&puts[i]), -EPIPE);
	}
	assert_holds(full, 7, 1);
}

static void a_shutdown_wakes_epoll(void **state)
{
	int fd = create_bounded(1), epoll = closed_later(epoll_create1(0));
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };

	assert_int_equal(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event), 0);
	assert_int_equal(epoll_wait(epoll, &event, 1, 0), 0);
	assert_int_equal(concds_shutdown(dev, fd), 0);
	assert_int_equal(epoll_wait(epoll, &event, 1, 0), 1);
	assert_int_equal(event.events, EPOLLIN | EPOLLHUP);
}

static void a_put_waits_for_room(void **state)
{
	int fd = create_bounded(4);
	uint64_t items[4], sum = 0;
	struct pending puts[4];
	long begin = now_ms();

	put_range(fd, 0, 4);
	begin_put(&puts[0], fd, 99, 30);
	assert_int_equal(end_get(&puts[0]), 0);
	assert_in_range(now_ms() - begin, 29, PROMPTLY_MS);
	assert_string_equal(puts[0].why, "");

	/* One get makes room for them all, and a cancel of gets spares them. */
	for (int i = 0; i < 4; i++)
		begin_put(&puts[i], fd, 1 << i, LONG);
	assert_int_equal(concds_get_cancel(dev, fd), 0);
	assert_int_equal(concds_get(dev, fd, BUF(items), 0), 4);
	for (int i = 0; i < 4; i++)
		assert_int_equal(end_get(&puts[i]), 1);
	assert_int_equal(concds_get(dev, fd, BUF(items), 0), 4);
	for (int i = 0; i < 4; i++)
		sum += items[i];
	assert_int_equal(sum, 15);
}

static void a_put_that_is_closed_adds_nothing(void **state)
{
	int fd = create_bounded(1), copy = dup(fd);
	struct pending put;

	put_range(fd, 7, 1);
	begin_put(&put, copy, 8, LONG);
	close(copy);
	assert_holds(fd, 7, 1);
	assert_int_equal(end_get(&put), 0);
	assert_int_equal(concds_length(dev, fd), 0);
}

struct party {
	pthread_t thread;
	int fd, last;
	typeof(concds_put_wait) *move;
	long items;
};

static void *move_items(void *arg)
{
	struct party *party = arg;
	uint64_t items[64] = {};

	do {
		party->items += party->last;
		party->last = party->move(dev, party->fd, BUF(items),
					  CONCDS_FOREVER);
	} while (party->last > 0);
	return NULL;
}

static void a_shutdown_amid_puts_loses_no_item(void **state)
{
	for (int round = 0; round < 40; round++) {
		int fd = create_bounded(round % 2 ? 100 : 10000);
		struct party parties[4];
		long balance = 0;

		for (int i = 0; i < 4; i++) {
			parties[i] = (struct party){
				.fd = fd,
				.move = i % 2 ? concds_put_wait :
						concds_get_wait,
			};
			assert_false(pthread_create(&parties[i].thread, NULL,
						    move_items, &parties[i]));
		}
		usleep(round * 200);
		assert_int_equal(concds_shutdown(dev, fd), 0);
		for (int i = 0; i < 4; i++) {
			pthread_join(parties[i].thread, NULL);
			assert_int_equal(parties[i].last, -EPIPE);
			balance += i % 2 ? parties[i].items : -parties[i].items;
		}
		assert_int_equal(balance, 0);
	}
}

int run_shutdown(void)
{
	const struct CMUnitTest shutdown[] = {
		TEST(every_kind_is_drained_and_then_ends),
		TEST(a_shutdown_ends_every_wait),
		TEST(a_shutdown_wakes_epoll),
		TEST(a_put_waits_for_room),
		TEST(a_put_that_is_closed_adds_nothing),
		TEST(a_shutdown_amid_puts_loses_no_item),
	};

	return cmocka_run_group_tests(shutdown, NULL, NULL);
}
