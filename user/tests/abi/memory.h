/* SPDX-License-Identifier: GPL-2.0-only */
/* What the tests of memory share. They run in a VM of their own. */
#ifndef ABI_MEMORY_H
#define ABI_MEMORY_H

#include "abi.h"

#define MIB (1L << 20)
/* How far the kernel's own use of memory may drift in a test. */
#define NOISE (MIB / 2)
#define MAX_KINDS 32
#define FILE_MAX_MB "/sys/module/concds/parameters/file_max_mb"

/* The number after @key in a file such as /proc/vmstat. */
long number_in(const char *path, const char *key);
long meminfo_bytes(const char *key);
long kernel_bytes(void);

/* Whether LONG is set, which asks for every combination. */
bool is_long_run(void);

/* Return how many; a family without kinds has one, with an empty name. */
int list_kinds(unsigned int family, char kinds[MAX_KINDS][CONCDS_NAME_LEN]);

/* Return a descriptor or an error. A graph has the vertices for fill(). */
int create_limited(unsigned int family, const char *kind, size_t max_bytes);

/* Add items until they are refused by @limit, and return how many went in. */
long fill(int fd, unsigned int family, int err, const char *limit);

#endif /* ABI_MEMORY_H */
