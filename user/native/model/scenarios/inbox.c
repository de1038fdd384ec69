// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the pool needs of its inbox and its budget, beyond any kind's promise.
 */
#include "../model.h"
#include "queue/basket.h"

static struct basket_queue queue;
static int asleep;
static bool saw_sleeper, saw_item;

static int other_main(void *unused)
{
	return basket_enqueue(&queue, 0, GFP_NOWAIT);
}

static int sleeper_main(void *unused)
{
	WRITE_ONCE(asleep, 1);
	/* Pairs with the end of the enqueue. */
	smp_mb();
	saw_item = !basket_empty(&queue);
	return 0;
}

/*
 * An enqueue ends with a full barrier, even if another moved the tail for it.
 */
static void enqueue_fences(const struct scenario *scenario)
{
	struct concds_budget *budget = concds_budget_create(0, false);
	struct task_struct *other, *sleeper;
	u64 item;

	asleep = 0;
	expect(!basket_init(&queue, budget, 1));
	if (runner_pick(2))
		expect(!other_main(NULL) && basket_dequeue(&queue, &item));

	model_explore(true);
	other = spawn(other_main, NULL);
	sleeper = spawn(sleeper_main, NULL);
	expect(!basket_enqueue(&queue, 1, GFP_NOWAIT));
	saw_sleeper = READ_ONCE(asleep);
	kthread_stop(other);
	kthread_stop(sleeper);
	model_explore(false);

	expect(saw_sleeper || saw_item);
	basket_destroy(&queue);
	concds_budget_release(budget);
}

/* A caller that may sleep gets the room that waits for a grace period. */
static void budget_waits(const struct scenario *scenario)
{
	const size_t size = sizeof(struct concds_block);
	struct concds_budget *budget = concds_budget_create(size, false);

	model_explore(true);
	for (unsigned int i = 0; i < 3; i++) {
		void *block = concds_block_alloc(budget, size, GFP_KERNEL);

		expect(block);
		concds_block_free_rcu(block);
	}
	concds_budget_release(budget);
}

MODEL_SCENARIOS(add_inbox)
{
	model_add("inbox", &(struct scenario){ "fence", enqueue_fences });
	model_add("inbox", &(struct scenario){ "budget", budget_waits });
}
