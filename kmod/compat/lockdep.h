/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_LOCKDEP_H
#define _CONCDS_COMPAT_LOCKDEP_H

#include <linux/lockdep.h>

#ifndef CONFIG_LOCKDEP
#define lockdep_copy_map(to, from) ((void)(to), (void)(from))
#endif

#endif /* _CONCDS_COMPAT_LOCKDEP_H */
