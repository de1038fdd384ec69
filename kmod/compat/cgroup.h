/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_CGROUP_H
#define _CONCDS_COMPAT_CGROUP_H

#include <linux/cgroup.h>
#include <linux/sched.h>

/* In every hierarchy. Either task may be moved at any time. */
static inline bool in_same_cgroups(const struct task_struct *a,
				   const struct task_struct *b)
{
#ifdef CONFIG_CGROUPS
	return rcu_access_pointer(a->cgroups) == rcu_access_pointer(b->cgroups);
#else
	return true;
#endif
}

#endif /* _CONCDS_COMPAT_CGROUP_H */
