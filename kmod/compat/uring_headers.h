/* SPDX-License-Identifier: GPL-2.0-only */
/* Wherever this kernel declares struct io_uring_cmd and its functions. */
#ifndef _CONCDS_COMPAT_URING_HEADERS_H
#define _CONCDS_COMPAT_URING_HEADERS_H

#include <linux/fs.h>
#include <linux/io_uring.h>
#include <linux/io_uring_types.h>

#include "compat/probed.h"

#ifdef HAVE_URING_CMD_H
#include <linux/io_uring/cmd.h>
#endif

#endif /* _CONCDS_COMPAT_URING_HEADERS_H */
