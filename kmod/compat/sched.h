/* SPDX-License-Identifier: GPL-2.0-only */
/* What a module can learn from the scheduler, which depends on the kernel. */
#ifndef _CONCDS_COMPAT_SCHED_H
#define _CONCDS_COMPAT_SCHED_H

#include <linux/cpuset.h>
#include <linux/preempt.h>
#include <linux/sched.h>
#include <linux/topology.h>

#include "compat/probed.h"

#ifndef HAVE_CPUSET_CPU_IS_ISOLATED
#define cpuset_cpu_is_isolated(cpu) ((void)(cpu), false)
#endif

/* Of two online CPUs. A package stands in for a cache that is not known. */
static inline bool cpus_share_last_cache(unsigned int a, unsigned int b)
{
#if defined(HAVE_PER_CPU_LLC_ID)
	return per_cpu_llc_id(a) == per_cpu_llc_id(b);
#elif defined(HAVE_GET_LLC_ID)
	return get_llc_id(a) == get_llc_id(b);
#else
	return cpumask_test_cpu(a, topology_core_cpumask(b));
#endif
}

/* Only KVM selects the notifiers. Without them no callback is ever made. */
#ifndef CONFIG_PREEMPT_NOTIFIERS
struct preempt_notifier {};

struct preempt_ops {
	void (*sched_in)(struct preempt_notifier *notifier, int cpu);
	void (*sched_out)(struct preempt_notifier *notifier,
			  struct task_struct *next);
};

#define preempt_notifier_inc()			do { } while (0)
#define preempt_notifier_dec()			do { } while (0)
#define preempt_notifier_init(notifier, ops)	((void)(notifier), (void)(ops))
#define preempt_notifier_register(notifier)	((void)(notifier))
#define preempt_notifier_unregister(notifier)	((void)(notifier))
#endif

#endif /* _CONCDS_COMPAT_SCHED_H */
