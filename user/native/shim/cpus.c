// SPDX-License-Identifier: GPL-2.0-only

int (*shim_cpu_up)(unsigned int cpu);
int (*shim_cpu_down)(unsigned int cpu);
