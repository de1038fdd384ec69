// SPDX-License-Identifier: GPL-2.0-only
/* An i386 program that sends every operation by both transports. */
#include <stdbool.h>

#include <asm/unistd.h>
#include <linux/errno.h>
#include <linux/fcntl.h>
#include <linux/io_uring.h>
#include <linux/mman.h>

#include "../pins.h"

_Static_assert(sizeof(void *) == 4, "build this with -m32");

#define HEADER(request) .hdr.size = sizeof(request)
#define BUF(object) { (unsigned long)&(object), sizeof(object) }
#define expect(condition) expect_that(condition, #condition)

static int device;
static long (*send)(int fd, unsigned int op, const void *request);

static struct {
	int fd;
	struct io_uring_params params;
	char *rings;
	struct io_uring_sqe *sqe;
} ring;

static long sys(long number, long a, long b, long c, long d)
{
	asm volatile("int $0x80"
		     : "+a"(number)
		     : "b"(a), "c"(b), "d"(c), "S"(d), "D"(0)
		     : "memory");
	return number;
}

static void print(const char *text)
{
	for (; *text; text++)
		sys(__NR_write, 2, (long)text, 1, 0);
}

static void expect_that(bool holds, const char *what)
{
	if (holds)
		return;
	print("failed: ");
	print(what);
	print("\n");
	sys(__NR_exit_group, 1, 0, 0, 0);
}

static void *map_ring(long offset)
{
	const long args[] = {
		0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, ring.fd, offset
	};
	unsigned long addr = sys(__NR_mmap, (long)args, 0, 0, 0);

	expect(addr < -4096UL);
	return (void *)addr;
}

static long by_ioctl(int fd, unsigned int op, const void *request)
{
	return sys(__NR_ioctl, fd, op, (long)request, 0);
}

static __u32 *ring_word(__u32 offset)
{
	return (__u32 *)(ring.rings + offset);
}

/* The ring has one SQE and two CQEs, and the system call orders memory. */
static long by_uring(int fd, unsigned int op, const void *request)
{
	struct io_uring_cqe *cqes = (void *)ring_word(ring.params.cq_off.cqes);
	__u32 *head = ring_word(ring.params.cq_off.head);

	ring.sqe->opcode = IORING_OP_URING_CMD;
	ring.sqe->flags = op == CONCDS_OP_JOB_RUN ? IOSQE_ASYNC : 0;
	ring.sqe->fd = fd;
	ring.sqe->cmd_op = op;
	/* The start of the payload. */
	ring.sqe->addr3 = (unsigned long)request;
	++*ring_word(ring.params.sq_off.tail);
	expect(sys(__NR_io_uring_enter, ring.fd, 1, 1,
		   IORING_ENTER_GETEVENTS) == 1);
	expect(*ring_word(ring.params.cq_off.tail) == *head + 1);
	return cqes[(*head)++ % 2].res;
}

static void ask_about_the_module(void)
{
	char name[CONCDS_NAME_LEN], why[CONCDS_WHY_LEN];
	struct concds_info info;
	struct concds_info_req ask = { HEADER(ask), .info = BUF(info) };
	struct concds_names_req names = { HEADER(names), .names = BUF(name) };
	struct concds_counters_req counters = { HEADER(counters) };

	expect(send(device, CONCDS_OP_INFO, &ask) == 0 && info.abi == 1);
	expect(send(device, CONCDS_OP_NAMES, &names) > 0 && *name == 's');
	expect(send(device, CONCDS_OP_COUNTERS, &counters) == 0);

	/* An address is not cut down to 32 bits. */
	*why = 0;
	ask.hdr.why = (unsigned long)why;
	ask.info.addr |= 1ULL << 32;
	expect(send(device, CONCDS_OP_INFO, &ask) == -EFAULT && *why == 'b');
}

static void sort_keys(void)
{
	const __s64 keys[] = { 1LL << 40, -1 };
	__s64 sorted[2] = {};
	const struct concds_run_req run = {
		HEADER(run),
		.spec = { .type = "sort", .input = { BUF(keys) } },
		.out.output = BUF(sorted),
		.timeout_ms = CONCDS_WAIT_MAX_MS,
	};
	struct concds_start_req start = { HEADER(start), .spec = run.spec };
	struct concds_wait_req wait = { HEADER(wait), .timeout_ms = ~0U };
	struct concds_result_req result = { HEADER(result), .out = run.out };
	struct concds_cancel_req cancel = { HEADER(cancel) };

	expect(send(device, CONCDS_OP_JOB_RUN, &run) == 0 && sorted[0] == -1);
	sorted[1] = 0;
	wait.job = send(device, CONCDS_OP_JOB_START, &start);
	expect(send(device, CONCDS_OP_JOB_WAIT, &wait) == CONCDS_JOB_DONE);
	result.job = wait.job;
	expect(send(device, CONCDS_OP_JOB_RESULT, &result) == 0);
	expect(sorted[1] == keys[0]);
	cancel.job = send(device, CONCDS_OP_JOB_START, &start);
	expect(send(device, CONCDS_OP_JOB_CANCEL, &cancel) == 0);
}

static int create(unsigned int family)
{
	struct concds_create_req req = { HEADER(req), .spec.family = family };

	return send(device, CONCDS_OP_CREATE, &req);
}

static void use_structures(void)
{
	const __u64 in[] = { 1ULL << 40, 3 };
	__u64 out[3] = {};
	__u8 answers[2] = {};
	const struct concds_header bare = { .size = sizeof(bare) };
	const struct concds_put_req put = { HEADER(put), .items = BUF(in) };
	const struct concds_get_req get = {
		HEADER(get), .items = BUF(out), .timeout_ms = 1
	};
	const struct concds_keys_req keys = {
		HEADER(keys), .items = BUF(in), .answers = BUF(answers)
	};
	int deque = create(CONCDS_FAMILY_DEQUE);
	int thief = send(deque, CONCDS_OP_THIEF, &bare);
	int set = create(CONCDS_FAMILY_SET);

	expect(send(deque, CONCDS_OP_PUT, &put) == 2);
	expect(send(thief, CONCDS_OP_GET, &get) == 2);
	expect(out[0] == in[0] && out[1] == in[1]);
	expect(send(thief, CONCDS_OP_GET, &get) == 0);
	expect(send(thief, CONCDS_OP_GET_CANCEL, &bare) == 0);
	expect(send(set, CONCDS_OP_INSERT, &keys) == 2 && answers[1]);
	expect(send(set, CONCDS_OP_REMOVE, &keys) == 2 && answers[1]);
	expect(send(set, CONCDS_OP_QUERY, &keys) == 2 && !answers[1]);
}

static void shut_a_queue_down(void)
{
	const __u64 in[] = { 1ULL << 40, 3 };
	const struct concds_header bare = { .size = sizeof(bare) };
	const struct concds_put_wait_req put = {
		HEADER(put), .items = BUF(in), .timeout_ms = 1
	};
	int queue = create(CONCDS_FAMILY_QUEUE);

	expect(send(queue, CONCDS_OP_PUT_WAIT, &put) == 2);
	expect(send(queue, CONCDS_OP_SHUTDOWN, &bare) == 0);
	expect(send(queue, CONCDS_OP_PUT_WAIT, &put) == -EPIPE);
	expect(send(queue, CONCDS_OP_LENGTH, &bare) == 2);
}

static void send_all(void)
{
	ask_about_the_module();
	sort_keys();
	use_structures();
	shut_a_queue_down();
}

void _start(void)
{
	for (size_t i = 0; i < sizeof(pins) / sizeof(*pins); i++)
		expect_that(pins[i].is == pins[i].due, pins[i].what);
	device = sys(__NR_open, (long)CONCDS_DEVICE, O_RDWR, 0, 0);
	expect(device >= 0);
	send = by_ioctl;
	send_all();

	ring.fd = sys(__NR_io_uring_setup, 1, (long)&ring.params, 0, 0);
	expect(ring.fd >= 0);
	ring.rings = map_ring(IORING_OFF_SQ_RING);
	ring.sqe = map_ring(IORING_OFF_SQES);
	send = by_uring;
	send_all();
	sys(__NR_exit_group, 0, 0, 0, 0);
}
