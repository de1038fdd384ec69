/* SPDX-License-Identifier: MIT */
#ifndef LIBCONCDS_INTERNAL_H
#define LIBCONCDS_INTERNAL_H

#include <stdbool.h>

#include "libconcds.h"

#pragma GCC visibility push(hidden)

/* Make concds_why() say "@what: the errno's text", and return @err. */
int concds_fail(int err, const char *what);

/* rings.c: the io_uring transport of one connection. */
struct concds_rings;

int concds_rings_open(struct concds_rings **rings);
void concds_rings_close(struct concds_rings *rings);

/* Send a request and set *@result; or return false if no ring can be had. */
bool concds_rings_call(struct concds_rings *rings, int fd, unsigned int op,
		       const struct concds_header *request, int *result);

#pragma GCC visibility pop

#endif /* LIBCONCDS_INTERNAL_H */
