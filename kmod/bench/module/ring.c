// SPDX-License-Identifier: GPL-2.0-only
/* The baseline for ../deque.c: the kernel's ring for many consumers. */
#include <linux/ptr_ring.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>

#include "bench/module/cases.h"

static s64 ring_pass(struct ptr_ring *ring, unsigned long count)
{
	u64 start = local_clock(), sum = 0, elapsed;
	unsigned long item;

	/* An owner is the only producer, so it needs no lock to put. */
	for (item = 1; item <= count; item++)
		__ptr_ring_produce(ring, (void *)item);
	while ((item = (unsigned long)ptr_ring_consume(ring)))
		sum += item;
	elapsed = local_clock() - start;
	return sum == (u64)count * (count + 1) / 2 ? elapsed : -EILSEQ;
}

s64 bench_ptr_ring(unsigned long count)
{
	struct ptr_ring ring;
	s64 result = ptr_ring_init(&ring, count, GFP_KERNEL);

	if (result)
		return result;
	ring_pass(&ring, count);
	cond_resched();
	result = ring_pass(&ring, count);
	ptr_ring_cleanup(&ring, NULL);
	return result;
}
