/* SPDX-License-Identifier: GPL-2.0-only */
/* Locks and waits, with the kernel's barriers and no stronger ones. */
#ifndef SHIM_WAITS_H
#define SHIM_WAITS_H

typedef struct {
	int held;
} spinlock_t, raw_spinlock_t;

/* Return once @lock has been seen free. */
void shim_lock_wait(spinlock_t *lock);

#define DEFINE_SPINLOCK(name)	spinlock_t name
#define spin_lock_init(lock)	WRITE_ONCE((lock)->held, 0)
#define spin_trylock(lock) (!shim_cmpxchg(&(lock)->held, 0, 1, SHIM_ACQUIRE))
#define spin_unlock(lock)	smp_store_release(&(lock)->held, 0)

/* Unless the back end queues the waiters, as the kernel does. */
#ifndef spin_lock
static inline void spin_lock(spinlock_t *lock)
{
	while (!spin_trylock(lock))
		shim_lock_wait(lock);
}
#endif

#define raw_spin_lock_init	spin_lock_init
#define raw_spin_trylock	spin_trylock
#define raw_spin_lock		spin_lock
#define raw_spin_unlock		spin_unlock
#define raw_spin_lock_irqsave(lock, flags) \
	({ local_irq_save(flags); spin_lock(lock); })
#define raw_spin_unlock_irqrestore(lock, flags) \
	({ spin_unlock(lock); local_irq_restore(flags); })

#define raw_spin_lock_irq(lock) ({ shim_irqs_off(true); spin_lock(lock); })
#define raw_spin_unlock_irq(lock) \
	({ spin_unlock(lock); (void)shim_irqs_off(false); })

struct shim_waiter {
	struct task_struct *task;
	struct shim_waiter *next;
};

typedef struct {
	spinlock_t lock;
	struct shim_waiter *first;
} wait_queue_head_t;

void shim_wait_add(wait_queue_head_t *queue, struct shim_waiter *waiter);
void shim_wait_remove(wait_queue_head_t *queue, struct shim_waiter *waiter);
void wake_up_all(wait_queue_head_t *queue);

#define shim_sleep_until(condition)			\
do {							\
	for (;;) {					\
		set_current_state(TASK_IDLE);		\
		if (condition)				\
			break;				\
		schedule();				\
	}						\
	__set_current_state(TASK_RUNNING);		\
} while (0)

#define init_waitqueue_head(queue)	(*(queue) = (wait_queue_head_t){})
#define hash_ptr(pointer, bits) \
	((unsigned long)(pointer) * 0x61c8864680b583ebUL >> (64 - (bits)))
#define waitqueue_active(queue)		READ_ONCE((queue)->first)
#define wq_has_sleeper(queue)		(smp_mb(), waitqueue_active(queue))
#define wait_event_idle(queue, condition)		\
do {							\
	struct shim_waiter _waiter;			\
							\
	if (condition)					\
		break;					\
	shim_wait_add(&(queue), &_waiter);		\
	shim_sleep_until(condition);			\
	shim_wait_remove(&(queue), &_waiter);		\
} while (0)

struct mutex {
	spinlock_t lock;
	wait_queue_head_t waiters;
};

#define DEFINE_MUTEX(name)	struct mutex name
#define mutex_init(mutex_)	(*(mutex_) = (struct mutex){})
void mutex_lock(struct mutex *mutex);
void mutex_unlock(struct mutex *mutex);

struct rcuwait {
	struct task_struct *task;
};

void rcuwait_wake_up(struct rcuwait *wait);

#define rcuwait_init(wait)		WRITE_ONCE((wait)->task, NULL)
#define rcuwait_active(wait)		READ_ONCE((wait)->task)
#define prepare_to_rcuwait(wait) rcu_assign_pointer((wait)->task, current)
#define finish_rcuwait(wait) \
	(rcuwait_init(wait), __set_current_state(TASK_RUNNING))
#define rcuwait_wait_event(wait, condition, state)	\
do {							\
	prepare_to_rcuwait(wait);			\
	shim_sleep_until(condition);			\
	finish_rcuwait(wait);				\
} while (0)

struct lockdep_map {};
struct lock_class_key {};

#define __must_hold(lock)
#define lockdep_assert_irqs_enabled()		((void)0)
#define lockdep_register_key(key)		((void)(key))
#define lockdep_unregister_key(key)		((void)(key))
#define lockdep_init_map(map, name, key, class)	((void)(map))
#define lock_map_acquire(map)			((void)(map))
#define lock_map_release(map)			((void)(map))

#endif /* SHIM_WAITS_H */
