// SPDX-License-Identifier: GPL-2.0-only

void shim_wait_add(wait_queue_head_t *queue, struct shim_waiter *waiter)
{
	waiter->task = current;
	spin_lock(&queue->lock);
	WRITE_ONCE(waiter->next, READ_ONCE(queue->first));
	WRITE_ONCE(queue->first, waiter);
	spin_unlock(&queue->lock);
}

void shim_wait_remove(wait_queue_head_t *queue, struct shim_waiter *waiter)
{
	struct shim_waiter **link = &queue->first;

	spin_lock(&queue->lock);
	while (READ_ONCE(*link) != waiter)
		link = &READ_ONCE(*link)->next;
	WRITE_ONCE(*link, READ_ONCE(waiter->next));
	spin_unlock(&queue->lock);
}

void wake_up_all(wait_queue_head_t *queue)
{
	struct shim_waiter *waiter;

	spin_lock(&queue->lock);
	for (waiter = READ_ONCE(queue->first); waiter;
	     waiter = READ_ONCE(waiter->next))
		wake_up_process(waiter->task);
	spin_unlock(&queue->lock);
}

void mutex_lock(struct mutex *mutex)
{
	wait_event_idle(mutex->waiters, spin_trylock(&mutex->lock));
}

void mutex_unlock(struct mutex *mutex)
{
	spin_unlock(&mutex->lock);
	if (wq_has_sleeper(&mutex->waiters))
		wake_up_all(&mutex->waiters);
}

void rcuwait_wake_up(struct rcuwait *wait)
{
	struct task_struct *task;

	rcu_read_lock();
	/* Pairs with the waiter's set_current_state(). */
	smp_mb();
	task = rcu_dereference(wait->task);
	if (task)
		wake_up_process(task);
	rcu_read_unlock();
}
