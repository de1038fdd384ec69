// SPDX-License-Identifier: GPL-2.0-only
/*
 * A schedule is a series of choices. They are either enumerated, depth first,
 * or drawn from a seed. Enumeration bounds how often a schedule strays, as in
 * Musuvathi and Qadeer's iterative context bounding; other choices are free.
 */
#include "engine.h"

#define MAX_CHOICES 65536

const struct scenario *scenario;
unsigned long schedule_number;
bool is_random, exploring;

static struct choice {
	unsigned int taken;
	unsigned int count;
} path[MAX_CHOICES];
static unsigned int depth, length;
static unsigned int bounds[NR_STRAYS], strays_left[NR_STRAYS];

static unsigned long last_schedule;
static u64 random_state;
/* Out of 256. They vary by schedule, as some bugs need a long stall. */
static unsigned int chances[NR_STRAYS];

/* Steele, Lea and Flood's SplitMix64. */
static unsigned int draw(unsigned int count)
{
	u64 bits = random_state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return (bits >> 32) * count >> 32;
}

static unsigned int choose(unsigned int count)
{
	if (is_random)
		return draw(count);
	if (depth == MAX_CHOICES)
		runner_fail("livelock");
	if (depth == length)
		path[length++] = (struct choice){ .count = count };
	if (path[depth].count != count)
		runner_fail("the scenario keeps state from one run to the next");
	return path[depth++].taken;
}

void model_explore(bool on)
{
	exploring = on;
	trace_note(on ? "exploring" : "no longer exploring", CALLER);
}

unsigned int runner_pick(unsigned int count)
{
	return count > 1 ? choose(count) : 0;
}

unsigned int explore_pick(unsigned int count)
{
	return exploring ? runner_pick(count) : 0;
}

bool explore_may_stray(enum stray stray)
{
	return exploring && strays_left[stray] &&
	       (!is_random || draw(256) < chances[stray]);
}

unsigned int explore_stray(enum stray stray, unsigned int ways)
{
	unsigned int way;

	if (!ways)
		return 0;
	way = is_random ? 1 + draw(ways) : choose(1 + ways);
	strays_left[stray] -= !!way;
	return way;
}

bool explore_mishap(void)
{
	return explore_may_stray(MISHAP) && explore_stray(MISHAP, 1);
}

/* One that has a chance at every step would otherwise always come early. */
bool explore_rare_mishap(void)
{
	return (!is_random || !draw(8)) && explore_mishap();
}

bool explore_is_lazy(void)
{
	return is_random && schedule_number % 4 == 0;
}

bool explore_spins_on(void)
{
	return is_random && exploring && draw(2);
}

bool relacy_stale(void)
{
	return explore_mishap();
}

static void schedule_begin(void)
{
	exploring = false;
	depth = 0;
	random_state = schedule_number * 0xd1342543de82ef95;
	chances[PREEMPTION] = 96 >> draw(6);
	chances[MISHAP] = 192 >> draw(4);
	memcpy(strays_left, bounds, sizeof(bounds));
	/*
	 * Once no one is preempted any more, a wait for another is a livelock.
	 */
	if (is_random && !draw(4))
		strays_left[PREEMPTION] = 2 + draw(8);
}

static bool backtrack(void)
{
	while (length && ++path[length - 1].taken == path[length - 1].count)
		length--;
	return length;
}

bool relacy_again(void)
{
	if ((!is_random && !backtrack()) || schedule_number == last_schedule)
		return false;
	schedule_number++;
	schedule_begin();
	return true;
}

static void explore(const struct scenario *what, unsigned long first)
{
	scenario = what;
	schedule_number = first;
	schedule_begin();
	relacy_run();
}

unsigned long explore_all(const struct scenario *what, unsigned int preemptions,
			  unsigned int mishaps, unsigned long limit)
{
	is_random = false;
	bounds[PREEMPTION] = preemptions;
	bounds[MISHAP] = mishaps;
	last_schedule = limit;
	length = 0;
	explore(what, 1);
	return length ? 0 : schedule_number;
}

void explore_at_random(const struct scenario *what, unsigned long first_seed,
		       unsigned long count)
{
	is_random = true;
	bounds[PREEMPTION] = UINT_MAX;
	bounds[MISHAP] = UINT_MAX;
	last_schedule = first_seed + count - 1;
	explore(what, first_seed);
}
