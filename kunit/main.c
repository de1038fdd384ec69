// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>

MODULE_DESCRIPTION("KUnit suites for concds");
MODULE_IMPORT_NS(CONCDS_INTERNAL);
MODULE_LICENSE("GPL");
