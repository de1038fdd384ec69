/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Enough of the kernel to build kmod/ in user space. This file is included
 * before every source, and the <linux/...> headers that they name are empty.
 *
 * The shim stands on a back end, which supplies "backend.h" and the functions
 * that are only declared here. host/ is the one that runs on real threads.
 */
#ifndef SHIM_KERNEL_H
#define SHIM_KERNEL_H

#include "base.h"
#include "backend.h"
#include "atomics.h"
#include "cpus.h"
#include "lists.h"
#include "memory.h"
#include "sort.h"
#include "tasks.h"
#include "waits.h"

#endif /* SHIM_KERNEL_H */
