/* SPDX-License-Identifier: GPL-2.0-only */
/* Only the benchmarks call sort(), and they link the kernel's own. */
#ifndef SHIM_SORT_H
#define SHIM_SORT_H

typedef int (*cmp_func_t)(const void *a, const void *b);
typedef int (*cmp_r_func_t)(const void *a, const void *b, const void *priv);
typedef void (*swap_func_t)(void *a, void *b, int size);
typedef void (*swap_r_func_t)(void *a, void *b, int size, const void *priv);

void sort(void *base, size_t num, size_t size, cmp_func_t cmp,
	  swap_func_t swap);

#endif /* SHIM_SORT_H */
