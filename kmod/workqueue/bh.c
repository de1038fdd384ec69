// SPDX-License-Identifier: GPL-2.0-only
/*
 * Queues whose items run in softirq context. A module cannot have a softirq of
 * its own, so the runner of such a subqueue is a tasklet.
 */
#include "workqueue/workqueue.h"

static void run_tasklet(struct tasklet_struct *tasklet)
{
	struct concds_wq_run run = {
		.subqueue = container_of(tasklet, struct concds_subqueue,
					 tasklet),
	};

	concds_run_batch(&run, true);
}

static void schedule_here(void *data)
{
	struct concds_subqueue *sq = data;

	if (sq->wq->flags & CONCDS_WQ_HIGHPRI)
		tasklet_hi_schedule(&sq->tasklet);
	else
		tasklet_schedule(&sq->tasklet);
}

void concds_bh_init(struct concds_subqueue *sq)
{
	tasklet_setup(&sq->tasklet, run_tasklet);
	INIT_CSD(&sq->call, schedule_here, sq);
}

/*
 * Interrupts are off. The items of a CPU that is offline run on the caller's.
 */
void concds_bh_kick(struct concds_subqueue *sq)
{
	if (sq->cpu == smp_processor_id() ||
	    smp_call_function_single_async(sq->cpu, &sq->call))
		schedule_here(sq);
}

static bool is_kicked(struct concds_subqueue *sq)
{
	bool kicked;

	raw_spin_lock_irq(&sq->table->lock);
	kicked = sq->kicked;
	raw_spin_unlock_irq(&sq->table->lock);
	return kicked;
}

void concds_bh_stop(struct concds_subqueue *sq)
{
	/* The IPI for an item that was cancelled may be on its way. */
	while (is_kicked(sq))
		schedule_timeout_idle(1);
	tasklet_kill(&sq->tasklet);
}
