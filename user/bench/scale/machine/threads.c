// SPDX-License-Identifier: GPL-2.0-only
/* The order of events: a heap of the threads that can go on, by their time. */
#include <ucontext.h>

#include "inside.h"

#define MAX_THREADS	(16 * NR_CPUS)
#define STACK_BYTES	(128 << 10)

unsigned int nr_cpu_ids;
struct cpumask cpu_possible_mask[1], cpu_online_mask[1];
static struct cpumask node_cpus[NR_CPUS / CPUS_PER_SOCKET];

struct task_struct *current;
struct cpu machine_cpus[NR_CPUS];
LIST_HEAD(machine_threads);
double next_event = INFINITY;

/* The running thread is not among them. */
static struct event {
	double time;
	struct thread *thread;
} events[MAX_THREADS + 2];
static unsigned int nr_events, nr_threads;

static void put(unsigned int place, struct event event)
{
	events[place] = event;
	event.thread->place = place;
}

static void sift_up(unsigned int place, struct event event)
{
	for (; place > 1 && event.time < events[place / 2].time; place /= 2)
		put(place, events[place / 2]);
	put(place, event);
}

static void replace_first(struct event event)
{
	unsigned int place = 1, child;

	for (; (child = 2 * place) <= nr_events; place = child) {
		child += child < nr_events &&
			 events[child + 1].time < events[child].time;
		if (event.time < events[child].time)
			break;
		put(place, events[child]);
	}
	put(place, event);
}

void thread_resume_at(struct thread *thread, double time)
{
	if (thread->place && events[thread->place].time <= time)
		return;
	sift_up(thread->place ?: ++nr_events, (struct event){ time, thread });
	next_event = events[1].time;
}

/* The compiler must not assume which registers these leave alone. */
#define opaque __attribute__((__noipa__))

/* swapcontext() would make a system call. */
static opaque void jump_to(void **registers)
{
	__builtin_longjmp(registers, 1);
}

static opaque void switch_context(void **from, void **to)
{
	if (!__builtin_setjmp(from))
		jump_to(to);
}

void thread_pause_until(double time)
{
	struct thread *from = self, *to;

	if (time < next_event) {
		from->now = max(from->now, time);
		return;
	}
	if (!nr_events)
		errx(1, "deadlock: every simulated thread is asleep");
	to = events[1].thread;
	to->now = max(to->now, next_event);
	if (time == INFINITY)
		replace_first(events[nr_events--]);
	else
		replace_first((struct event){ time, from });
	to->place = 0;
	next_event = nr_events ? events[1].time : INFINITY;
	current = &to->task;
	switch_context(from->registers, to->registers);
}

void thread_catch_up(void)
{
	if (self->cpu->running == self) {
		self->now += self->cpu->interrupted;
		self->cpu->interrupted = 0;
	}
	thread_pause_until(self->now);
}

static struct {
	struct thread *thread;
	void (*fn)(void);
	void *registers[5];
} creation;

static void enter_stack(void)
{
	void (*fn)(void) = creation.fn;

	switch_context(creation.thread->registers, creation.registers);
	fn();
}

static opaque void visit(const ucontext_t *context)
{
	if (!__builtin_setjmp(creation.registers))
		setcontext(context);
}

/* The thread starts after thread_resume_at(), and @fn must not return. */
struct thread *thread_create(unsigned int cpu, void (*fn)(void))
{
	struct thread *thread = kzalloc(sizeof(*thread), GFP_KERNEL);
	void *stack = kmalloc(STACK_BYTES, GFP_KERNEL);
	static ucontext_t context;

	if (!thread || !stack || ++nr_threads > MAX_THREADS)
		errx(1, "too many simulated threads");
	thread->task.cpu = cpu;
	thread->task.slot = cpu;
	thread->cpu = &machine_cpus[cpu];
	list_add_tail(&thread->all, &machine_threads);

	creation.thread = thread;
	creation.fn = fn;
	getcontext(&context);
	context.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = STACK_BYTES };
	makecontext(&context, enter_stack, 0);
	visit(&context);
	return thread;
}

const struct cpumask *machine_node_cpus(int node)
{
	return &node_cpus[node];
}

static void first_main(void)
{
	task_take_cpu();
	exit(current->fn(current->data));
}

void machine_run(unsigned int cpus, unsigned int seed, int (*fn)(void *arg),
		 void *arg)
{
	static struct thread boot;
	struct thread *first;

	if (!cpus || cpus > NR_CPUS)
		errx(2, "a simulated machine has 1 to %u CPUs", NR_CPUS);
	nr_cpu_ids = cpus;
	for (unsigned int i = 0; i < cpus; i++) {
		*shim_word(cpu_online_mask, i) |= shim_bit(i);
		*shim_word(&node_cpus[cpu_to_node(i)], i) |= shim_bit(i);
		INIT_LIST_HEAD(&machine_cpus[i].queue);
		INIT_LIST_HEAD(&machine_cpus[i].timers);
	}
	*cpu_possible_mask = *cpu_online_mask;
	lines_init();
	srandom(seed);
	srand48(seed);

	current = &boot.task;
	first = thread_create(0, first_main);
	first->task.fn = fn;
	first->task.data = arg;
	thread_resume_at(first, drand48() * TICK_NSEC);
	thread_pause_until(INFINITY);
	abort();
}
