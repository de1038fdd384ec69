// SPDX-License-Identifier: GPL-2.0-only
/*
 * Marked accesses and barriers, from the kernel's terms into Relacy's. Memory
 * itself holds the latest value of a location, for plain accesses to find.
 */
#include "engine.h"

static struct cell cells[RELACY_LOCATIONS];
static unsigned int nr_cells;

void access_reset(void)
{
	nr_cells = 0;
}

static u64 peek(const void *p, size_t size)
{
	switch (size) {
	case 1:
		return *(const u8 *)p;
	case 2:
		return *(const u16 *)p;
	case 4:
		return *(const u32 *)p;
	default:
		return *(const u64 *)p;
	}
}

static void poke(void *p, size_t size, u64 value)
{
	switch (size) {
	case 1:
		*(u8 *)p = value;
		break;
	case 2:
		*(u16 *)p = value;
		break;
	case 4:
		*(u32 *)p = value;
		break;
	default:
		*(u64 *)p = value;
	}
}

static struct cell *cell_of(const void *p, size_t size, int type,
			    const void *pc)
{
	u8 bytes = bytes_of_word(p, size);
	struct word *word;
	struct cell *cell;

	if (size > sizeof(u64) || (unsigned long)p % size) {
		trace("access", SHIM_RELAXED, p, size, pc);
		runner_fail("a marked access is too wide, or not aligned");
	}
	word = races_access(p, size, type, pc);
	for (cell = word->cells; cell && cell->bytes != bytes;
	     cell = cell->next)
		;
	if (cell && cell->versions[cell->latest] == peek(p, size))
		return cell;

	/* It is new, or was last written in some other way. */
	if (!cell) {
		if (nr_cells == RELACY_LOCATIONS)
			runner_fail("the scenario marks too much memory");
		cell = &cells[nr_cells++];
		*cell = (struct cell){ .next = word->cells, .bytes = bytes };
		word->cells = cell;
	}
	relacy_reset(cell - cells);
	cell->latest = 0;
	cell->versions[0] = peek(p, size);
	return cell;
}

static void commit(struct cell *cell, unsigned int version, void *p,
		   size_t size, u64 value)
{
	poke(p, size, value);
	cell->latest = version;
	cell->versions[version] = peek(p, size);
}

u64 model_load(const void *p, size_t size, int order)
{
	unsigned int version;
	struct cell *cell;

	thread_point();
	cell = cell_of(p, size, 0, CALLER);
	version = relacy_load(cell - cells, order == SHIM_ACQUIRE);
	trace(version == cell->latest ? "load" : "STALE load", order, p,
	      cell->versions[version], CALLER);
	return cell->versions[version];
}

void access_store(void *p, size_t size, u64 value, int order,
		  const void *pc)
{
	struct cell *cell = cell_of(p, size, ACCESS_WRITE, pc);

	commit(cell, relacy_store(cell - cells, order == SHIM_RELEASE), p, size,
	       value);
	trace("store", order, p, peek(p, size), pc);
}

void model_store(void *p, size_t size, u64 value, int order)
{
	thread_point();
	access_store(p, size, value, order, CALLER);
}

/*
 * A fully ordered operation has a full barrier on either side. Relacy's
 * barriers all order each other, so others must be able to get in between.
 */
static void begin_update(int order)
{
	if (order != SHIM_FULL)
		return;
	relacy_fence(true, true);
	thread_point();
}

static void update(void *p, size_t size, u64 value, int order,
		   const void *pc)
{
	bool full = order == SHIM_FULL;
	unsigned int version;
	struct cell *cell;

	cell = cell_of(p, size, ACCESS_WRITE, pc);
	version = relacy_rmw(cell - cells, order == SHIM_ACQUIRE,
			     order == SHIM_RELEASE);
	commit(cell, version, p, size, value);
	relacy_fence(full, full);
	trace("update", order, p, peek(p, size), pc);
}

u64 model_rmw(void *p, size_t size, enum model_rmw op, u64 value,
	      int order)
{
	u64 old;

	thread_point();
	begin_update(order);
	old = peek(p, size);
	if (op == MODEL_add)
		value += old;
	else if (op == MODEL_and)
		value &= old;
	else if (op == MODEL_or)
		value |= old;
	update(p, size, value, order, CALLER);
	return old;
}

/* One that fails is only a READ_ONCE(): it orders nothing, and may be stale. */
bool model_cas(void *p, size_t size, void *old, u64 value, int order)
{
	u64 expected = peek(old, size);
	unsigned int version;
	struct cell *cell;

	thread_point();
	cell = cell_of(p, size, 0, CALLER);
	version = relacy_load(cell - cells, false);
	if (cell->versions[version] == expected) {
		if (peek(p, size) == expected)
			begin_update(order);
		cell = cell_of(p, size, 0, CALLER);
		version = relacy_load_latest(cell - cells);
	}
	if (cell->versions[version] == expected) {
		update(p, size, value, order, CALLER);
		return true;
	}
	poke(old, size, cell->versions[version]);
	trace(version == cell->latest ? "failed cmpxchg" :
					"STALE failed cmpxchg",
	      SHIM_RELAXED, p, cell->versions[version], CALLER);
	return false;
}

void shim_fence(int order)
{
	if (order == SHIM_FULL)
		thread_point();
	relacy_fence(order == SHIM_FULL || order == SHIM_ACQUIRE,
		     order == SHIM_FULL || order == SHIM_RELEASE);
	trace("barrier", order, NULL, 0, CALLER);
}

void runner_called(struct event *event, bool fenced)
{
	if (fenced)
		shim_fence(SHIM_FULL);
	event->thread = running;
	event->called = *my_clock();
}

void runner_returned(struct event *event, bool fenced)
{
	event->returned = tick();
	relacy_fence(fenced, fenced);
}
