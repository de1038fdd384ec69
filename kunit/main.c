// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>

#include "lib/export.h"

MODULE_DESCRIPTION("KUnit suites for concds");
MODULE_IMPORT_FOR_TESTS;
MODULE_LICENSE("GPL");
