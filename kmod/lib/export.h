/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_EXPORT_H
#define _CONCDS_EXPORT_H

#include <linux/export.h>

#include "compat/probed.h"

/*
 * For our own test and benchmark modules. These symbols may change at any time;
 * the namespace keeps other modules from using them by accident.
 */
#ifdef HAVE_BARE_NAMESPACES
#define EXPORT_SYMBOL_FOR_TESTS(symbol) \
	EXPORT_SYMBOL_NS_GPL(symbol, CONCDS_INTERNAL)
#define MODULE_IMPORT_FOR_TESTS MODULE_IMPORT_NS(CONCDS_INTERNAL)
#else
#define EXPORT_SYMBOL_FOR_TESTS(symbol) \
	EXPORT_SYMBOL_NS_GPL(symbol, "CONCDS_INTERNAL")
#define MODULE_IMPORT_FOR_TESTS MODULE_IMPORT_NS("CONCDS_INTERNAL")
#endif

#endif /* _CONCDS_EXPORT_H */
