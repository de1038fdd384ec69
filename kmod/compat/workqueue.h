/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_WORKQUEUE_H
#define _CONCDS_COMPAT_WORKQUEUE_H

#include <linux/workqueue.h>

#include "compat/probed.h"

/* A kernel that has the new names logs a use of the old ones as deprecated. */
#ifndef HAVE_SYSTEM_DFL_WQ
#define system_dfl_wq system_unbound_wq
#define system_percpu_wq system_wq
#endif

#ifndef HAVE_WQ_BH
#define WQ_BH 0
#endif

#ifndef HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

#endif /* _CONCDS_COMPAT_WORKQUEUE_H */
