// SPDX-License-Identifier: GPL-2.0-only
/* liburcu's ordering, told to TSan. This file is built without it. */
#include <sanitizer/tsan_interface.h>

#undef rcu_head

int stress_fence;

/* All that precedes the end of a read section, or a call_rcu(). */
static char before_grace;
static char callbacks;

void rcu_read_lock(void)
{
	urcu_memb_read_lock();
}

void rcu_read_unlock(void)
{
	__tsan_release(&before_grace);
	urcu_memb_read_unlock();
}

void synchronize_rcu(void)
{
	urcu_memb_synchronize_rcu();
	__tsan_acquire(&before_grace);
}

void rcu_barrier(void)
{
	urcu_memb_barrier();
	__tsan_acquire(&callbacks);
}

static void after_grace(struct rcu_head *urcu)
{
	struct stress_rcu_head *head = container_of(urcu, typeof(*head), urcu);

	__tsan_acquire(&before_grace);
	head->func(head);
	__tsan_release(&callbacks);
}

void call_rcu(struct stress_rcu_head *head,
	      void (*func)(struct stress_rcu_head *head))
{
	head->func = func;
	__tsan_release(&before_grace);
	urcu_memb_call_rcu(&head->urcu, after_grace);
}

/* liburcu allocates in one thread and frees in another, unseen. */
const char *__tsan_default_suppressions(void)
{
	return "called_from_lib:liburcu-memb.so\n";
}

const char *__tsan_default_options(void)
{
	return "halt_on_error=1:atexit_sleep_ms=0";
}
