/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_WORKQUEUE_H
#define _CONCDS_COMPAT_WORKQUEUE_H

#include <linux/workqueue.h>

#include "compat/probed.h"

/* A kernel that has the new name logs a use of the old one as deprecated. */
#ifndef HAVE_SYSTEM_DFL_WQ
#define system_dfl_wq system_unbound_wq
#endif

#endif /* _CONCDS_COMPAT_WORKQUEUE_H */
