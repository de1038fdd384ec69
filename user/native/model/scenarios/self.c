// SPDX-License-Identifier: GPL-2.0-only
/* The model's own tests: each kind of fault is found, and its cure accepted. */
#include "../model.h"

static struct shared {
	bool cured;
	int x, y, plain;
	int seen;
	struct node {
		struct rcu_head rcu;
		int value;
	} *node;
	struct task_struct *sleeper;
} shared;

struct pair {
	const char *name;
	void (*first)(void);
	void (*second)(void);
	const char *fault;
};

static void cure(void)
{
	if (shared.cured)
		smp_mb(); /* Pairs with the other thread's. */
}

static void store_x_load_y(void)
{
	WRITE_ONCE(shared.x, 1);
	cure();
	if (!READ_ONCE(shared.y))
		expect(!shim_fetch(add, &shared.seen, 1, SHIM_RELAXED));
}

static void store_y_load_x(void)
{
	WRITE_ONCE(shared.y, 1);
	cure();
	if (!READ_ONCE(shared.x))
		expect(!shim_fetch(add, &shared.seen, 1, SHIM_RELAXED));
}

static void store_x_cmpxchg(void)
{
	WRITE_ONCE(shared.x, 1);
	cmpxchg(&shared.plain, !shared.cured, 2);
	if (!READ_ONCE(shared.y))
		expect(!shim_fetch(add, &shared.seen, 1, SHIM_RELAXED));
}

static void store_y_fence(void)
{
	WRITE_ONCE(shared.y, 1);
	smp_mb(); /* Pairs with the cmpxchg, if that succeeds. */
	if (!READ_ONCE(shared.x))
		expect(!shim_fetch(add, &shared.seen, 1, SHIM_RELAXED));
}

/* In C++11 the second store would carry on the release of the first. */
static void publish_twice(void)
{
	shared.plain = 1;
	smp_store_release(&shared.x, 1); /* Pairs with subscribe(). */
	cure();
	WRITE_ONCE(shared.x, 2);
}

static void subscribe(void)
{
	if (smp_load_acquire(&shared.x)) /* Pairs with publish_twice(). */
		expect(shared.plain);
}

static void node_free(struct rcu_head *head)
{
	kfree(container_of(head, struct node, rcu));
}

static void retire(void)
{
	call_rcu(&xchg(&shared.node, NULL)->rcu, node_free);
}

static void read_node(void)
{
	struct node *node;

	if (shared.cured)
		rcu_read_lock();
	node = rcu_dereference(shared.node);
	if (node)
		expect(!READ_ONCE(node->value));
	if (shared.cured)
		rcu_read_unlock();
}

static void sleep_for_x(void)
{
	if (READ_ONCE(shared.x))
		return;
	set_current_state(TASK_IDLE);
	if (!shared.cured || !READ_ONCE(shared.x))
		schedule();
	__set_current_state(TASK_RUNNING);
}

static void wake_for_x(void)
{
	WRITE_ONCE(shared.x, 1);
	wake_up_process(shared.sleeper);
}

static void spin_for_x(void)
{
	while (!READ_ONCE(shared.x))
		cpu_relax();
}

static void perhaps_set_x(void)
{
	WRITE_ONCE(shared.x, shared.cured);
}

static void perhaps_leak(void)
{
	void *block = kmalloc(1, GFP_KERNEL);

	if (shared.cured || READ_ONCE(shared.x))
		kfree(block);
}

static const struct pair pairs[] = {
	{ "store-buffer", store_x_load_y, store_y_load_x, "expected" },
	{ "failed-cmpxchg", store_x_cmpxchg, store_y_fence, "expected" },
	{ "release-sequence", publish_twice, subscribe, "data race" },
	{ "grace-period", read_node, retire, "use after free" },
	{ "lost-wake-up", sleep_for_x, wake_for_x, "deadlock" },
	{ "endless-spin", spin_for_x, perhaps_set_x, "livelock" },
	{ "leak", perhaps_leak, wake_for_x, "memory leak" },
};

static int second_main(void *pair)
{
	((const struct pair *)pair)->second();
	return 0;
}

static void run_pair(const struct scenario *scenario)
{
	const struct pair *pair = scenario->arg;
	struct task_struct *second;

	shared = (struct shared){
		.cured = !scenario->fails,
		.node = kzalloc(sizeof(*shared.node), GFP_KERNEL),
		.sleeper = current,
	};
	model_explore(true);
	second = spawn(second_main, (void *)pair);
	pair->first();
	kthread_stop(second);
	kfree(shared.node);
}

MODEL_SCENARIOS(add_pairs)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(pairs); i++) {
		struct scenario scenario = { pairs[i].name, run_pair,
					     &pairs[i] };

		model_add("self/cured", &scenario);
		scenario.fails = pairs[i].fault;
		model_add("self/faulty", &scenario);
	}
}
