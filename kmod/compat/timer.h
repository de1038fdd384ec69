/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_TIMER_H
#define _CONCDS_COMPAT_TIMER_H

#include <linux/timer.h>

#include "compat/probed.h"

#ifndef HAVE_TIMER_DELETE_SYNC
#define timer_delete_sync del_timer_sync
#endif

#endif /* _CONCDS_COMPAT_TIMER_H */
