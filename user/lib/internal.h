/* SPDX-License-Identifier: MIT */
#ifndef LIBCONCDS_INTERNAL_H
#define LIBCONCDS_INTERNAL_H

#include "libconcds.h"

/* Make concds_why() say "@what: the errno's text", and return @err. */
__attribute__((visibility("hidden"))) int concds_fail(int err,
						      const char *what);

#endif /* LIBCONCDS_INTERNAL_H */
