/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel's own lib/sort.c needs beyond the rest of the shim. */
#define CONFIG_64BIT 1
#define EXPORT_SYMBOL(symbol)
/* It has a member of this name. */
#undef swap
