/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_EXPORT_H
#define _CONCDS_EXPORT_H

#include <linux/export.h>

/*
 * For our own test and benchmark modules. These symbols may change at any time;
 * the namespace keeps other modules from using them by accident.
 */
#define EXPORT_SYMBOL_FOR_TESTS(symbol) \
	EXPORT_SYMBOL_NS_GPL(symbol, CONCDS_INTERNAL)

#endif /* _CONCDS_EXPORT_H */
