/* SPDX-License-Identifier: GPL-2.0-only */
/* The benchmark whose trials run in the client, since it times system calls. */
#ifndef CLI_BATCH_H
#define CLI_BATCH_H

#include "../harness/measure.h"

extern const struct bench_case batch_case;

#endif
