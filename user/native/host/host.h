/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef HOST_H
#define HOST_H

void host_threads_init(unsigned int cpus);
int host_tick_thread(void *unused);

#endif /* HOST_H */
