/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_BACKOFF_H
#define _CONCDS_BACKOFF_H

#include <linux/delay.h>

#define BACKOFF_NS 1000

/*
 * Pause after a lost race. Two CPUs that take turns at a cache line spend most
 * of their time moving it, so together they do more if one stays away for a
 * while. The time is fixed, so this waits for no other thread.
 */
static inline void back_off(void)
{
	ndelay(BACKOFF_NS);
}

#endif /* _CONCDS_BACKOFF_H */
