/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_TIMER_H
#define _CONCDS_COMPAT_TIMER_H

#include <linux/timer.h>

#include "compat/probed.h"

#ifndef HAVE_TIMER_DELETE_SYNC
#define timer_delete_sync del_timer_sync
#endif

#ifndef HAVE_TIMER_DELETE
#define timer_delete del_timer
#endif

#ifndef HAVE_TIMER_DESTROY_ON_STACK
#define timer_destroy_on_stack destroy_timer_on_stack
#endif

#endif /* _CONCDS_COMPAT_TIMER_H */
