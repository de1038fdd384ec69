// SPDX-License-Identifier: GPL-2.0-only
/*
 * Where each cache line is. A read takes a copy from the nearest holder, and a
 * write takes the line from the farthest. A line does one of these at a time:
 * a write has it for the whole move, and a read only while it is served.
 *
 * A load and a read-modify-write wait for their line. A store waits only at its
 * thread's next full barrier or read-modify-write, as in a store buffer. Values
 * change at once, in the order of the requests.
 */
#include <sys/mman.h>

#include "inside.h"

/* All static data and the heap lie below this; other memory costs a hit. */
#define WATCHED		(1UL << 31)
/* How far a thread may get ahead of the others while it only hits. */
#define MAX_LEAD_NS	50

struct line {
	unsigned long holders[BITS_TO_LONGS(NR_CPUS)];
	double free_at;
	const void *writer;
	unsigned int nr_holders;
} ____cacheline_aligned;

static struct line *lines;
static u64 accesses, moves;

void lines_init(void)
{
	lines = mmap(NULL, WATCHED / L1_CACHE_BYTES * sizeof(*lines),
		     PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (lines == MAP_FAILED)
		err(1, "cannot map the table of cache lines");
	if ((unsigned long)&lines >= WATCHED)
		errx(1, "the simulator must be linked with -no-pie");
}

static struct line *line_of(const void *p)
{
	return &lines[(unsigned long)p / L1_CACHE_BYTES];
}

void lines_forget(const void *p, size_t size)
{
	memset(line_of(p), 0, size / L1_CACHE_BYTES * sizeof(*lines));
}

u64 machine_accesses(void)
{
	return accesses;
}

u64 machine_moves(void)
{
	return moves;
}

static bool holds(const struct line *line, unsigned int cpu)
{
	return line->holders[cpu / BITS_PER_LONG] & shim_bit(cpu);
}

/* How many hold @line in the aligned group of @size CPUs that @cpu is in. */
static unsigned int holders_near(const struct line *line, unsigned int cpu,
				 unsigned int size)
{
	unsigned int first = cpu - cpu % size, count = 0;
	const unsigned long *word = &line->holders[first / BITS_PER_LONG];

	if (size < BITS_PER_LONG)
		return hweight64(*word >> first % BITS_PER_LONG &
				 (BIT(size) - 1));
	for (unsigned int i = 0; i < size / BITS_PER_LONG; i++)
		count += hweight64(word[i]);
	return count;
}

/* The time to reach the nearest holder, or with @all, every one. */
static double distance(const struct line *line, unsigned int cpu, bool all)
{
	unsigned int needed = all ? line->nr_holders : 1;

	if (holders_near(line, cpu, CPUS_PER_CACHE) >= needed)
		return costs.shard;
	if (holders_near(line, cpu, CPUS_PER_SOCKET) >= needed)
		return costs.socket;
	return costs.remote;
}

static bool is_hit(const struct line *line, unsigned int cpu, bool write)
{
	return holds(line, cpu) && (!write || line->nr_holders == 1);
}

/* Return when the line arrives. */
static double fetch(struct line *line, unsigned int cpu, bool write,
		    const void *pc)
{
	double start = max(self->now, line->free_at), end = start;

	if (line->nr_holders) {
		end += distance(line, cpu, write);
		line->free_at = write ? end : start + costs.serve;
		moves++;
		profile_add(write ? pc : line->writer, line - lines,
			    end - self->now);
	}
	if (write) {
		memset(line->holders, 0, sizeof(line->holders));
		line->nr_holders = 0;
	}
	line->holders[cpu / BITS_PER_LONG] |= shim_bit(cpu);
	line->nr_holders++;
	return end;
}

static __always_inline double access_line(const void *p, bool write,
					  const void *pc)
{
	unsigned int cpu = current->cpu;
	struct line *line = line_of(p);
	double ready;

	accesses++;
	self->now += costs.hit;
	if ((unsigned long)p >= WATCHED)
		return self->now;
	if (self->now > next_event + MAX_LEAD_NS || !is_hit(line, cpu, write))
		thread_catch_up();
	ready = is_hit(line, cpu, write) ? self->now :
					   fetch(line, cpu, write, pc);
	if (write) {
		line->free_at = max(line->free_at, ready);
		/* Blame the write that took the line, not those that follow. */
		if (ready > self->now || !line->writer)
			line->writer = pc;
	}
	return ready;
}

void lines_load(const void *p)
{
	double ready = access_line(p, false, NULL);

	self->now = ready;
}

void lines_store(const void *p, const void *pc)
{
	double ready = access_line(p, true, pc);

	self->stores_done = max(self->stores_done, ready);
}

void machine_fence(void)
{
	self->now = max(self->now, self->stores_done) + costs.fence;
}

void lines_rmw(const void *p, const void *pc)
{
	self->now = max(self->now, self->stores_done);
	lines_store(p, pc);
	self->now = self->stores_done + costs.atomic;
}

/* Charge for a read-modify-write, and return the old value. */
static u64 begin_rmw(const void *p, size_t size, const void *pc)
{
	u64 old = 0;

	lines_rmw(p, pc);
	memcpy(&old, p, size);
	return old;
}

u64 machine_rmw(void *p, size_t size, enum machine_rmw op, u64 value)
{
	u64 old = begin_rmw(p, size, CALLER);
	u64 results[] = {
		[MACHINE_xchg] = value,
		[MACHINE_add] = old + value,
		[MACHINE_and] = old & value,
		[MACHINE_or] = old | value,
	};

	memcpy(p, &results[op], size);
	return old;
}

bool machine_cas(void *p, size_t size, void *old, u64 value)
{
	u64 found = begin_rmw(p, size, CALLER);
	bool same = !memcmp(&found, old, size);

	memcpy(same ? p : old, same ? &value : &found, size);
	return same;
}

/* What -fsanitize=thread calls before an access. Its library is not linked. */
void __tsan_init(void)
{
}

void __tsan_read1(const void *p)
{
	lines_load(p);
}

void __tsan_write1(const void *p)
{
	lines_store(p, CALLER);
}

#define SAME_AS(name) __attribute__((__alias__(#name)))

void __tsan_read2(const void *p) SAME_AS(__tsan_read1);
void __tsan_read4(const void *p) SAME_AS(__tsan_read1);
void __tsan_read8(const void *p) SAME_AS(__tsan_read1);
void __tsan_read16(const void *p) SAME_AS(__tsan_read1);
void __tsan_write2(const void *p) SAME_AS(__tsan_write1);
void __tsan_write4(const void *p) SAME_AS(__tsan_write1);
void __tsan_write8(const void *p) SAME_AS(__tsan_write1);
void __tsan_write16(const void *p) SAME_AS(__tsan_write1);

void __tsan_read_range(const char *p, size_t size)
{
	for (size_t done = 0; done < size; done += sizeof(long))
		lines_load(p + done);
}

void __tsan_write_range(const char *p, size_t size)
{
	for (size_t done = 0; done < size; done += sizeof(long))
		lines_store(p + done, CALLER);
}
