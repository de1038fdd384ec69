// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include "memory.h"

#define CHUNK 4096

long number_in(const char *path, const char *key)
{
	FILE *file = fopen(path, "r");
	long number = -1;
	char line[128];

	assert_non_null(file);
	while (number < 0 && fgets(line, sizeof(line), file))
		if (!strncmp(line, key, strlen(key)))
			number = atol(line + strlen(key));
	fclose(file);
	assert_true(number >= 0);
	return number;
}

long meminfo_bytes(const char *key)
{
	return number_in("/proc/meminfo", key) << 10;
}

long kernel_bytes(void)
{
	return meminfo_bytes("SUnreclaim:") + meminfo_bytes("VmallocUsed:");
}

bool is_long_run(void)
{
	return getenv("LONG");
}

int list_kinds(unsigned int family, char kinds[MAX_KINDS][CONCDS_NAME_LEN])
{
	int count;

	kinds[0][0] = '\0';
	count = concds_get_names(dev, family, kinds, MAX_KINDS);
	assert_in_range(count, 0, MAX_KINDS);
	return count ?: 1;
}

int create_limited(unsigned int family, const char *kind, size_t max_bytes)
{
	const struct concds_connectivity_params params = { 2048, 0 };
	struct concds_structure_spec spec;

	assert_int_equal(concds_structure_init(&spec, family, kind), 0);
	spec.max_bytes = max_bytes;
	if (family == CONCDS_FAMILY_CONNECTIVITY)
		spec.params = BUF(params);
	return concds_create(dev, &spec);
}

long fill(int fd, unsigned int family, int err, const char *limit)
{
	static uint64_t items[CHUNK];
	long count = 0;
	int ret;

	do {
		for (int i = 0; i < CHUNK; i++) {
			uint64_t n = count + i;

			/*
			 * As an edge, this joins the halves of 2048 vertices.
			 */
			items[i] = (n >> 10) << 32 | (1024 + n % 1024);
		}
		if (family == CONCDS_FAMILY_SET ||
		    family == CONCDS_FAMILY_CONNECTIVITY)
			ret = concds_insert(dev, fd, BUF(items), NO_BUF);
		else
			ret = concds_put(dev, fd, BUF(items));
		count += ret > 0 ? ret : 0;
	} while (ret > 0);
	assert_refused(ret, err, limit);
	return count;
}
