// SPDX-License-Identifier: GPL-2.0-only
/* A map is a loop, and a filter a scan over the number of results. */
#include <linux/export.h>

#include <concds/array.h>
#include <concds/loop.h>
#include <concds/reduce.h>

static long apply(const struct concds_arrays *arrays, void *out,
		  unsigned long start, unsigned long end)
{
	return arrays->fn(out, arrays->in + start * arrays->in_size,
			  end - start, arrays->arg);
}

static void *result(const struct concds_arrays *arrays, size_t index)
{
	return arrays->out + index * (arrays->out_size ?: arrays->in_size);
}

static int map_range(unsigned long start, unsigned long end, void *arrays)
{
	return min(apply(arrays, result(arrays, start), start, end), 0L);
}

int __concds_map(const struct concds_arrays *arrays,
		 struct concds_estimator *site)
{
	struct concds_loop loop = {
		.fn = map_range,
		.arg = (void *)arrays,
		.size = arrays->count,
		.pool = arrays->pool,
		.estimator = arrays->estimator,
	};

	return __concds_for_inline(&loop, site);
}
EXPORT_SYMBOL_GPL(__concds_map);

static int add_results(size_t *total, long count)
{
	if (count < 0)
		return count;
	*total += count;
	return 0;
}

static int filter_count(unsigned long start, unsigned long end, void *total,
			void *arrays)
{
	return add_results(total, apply(arrays, NULL, start, end));
}

static int filter_emit(unsigned long start, unsigned long end, void *total,
		       void *arrays)
{
	void *out = result(arrays, *(size_t *)total);

	return add_results(total, apply(arrays, out, start, end));
}

static void filter_combine(void *total, const void *later, void *arrays)
{
	*(size_t *)total += *(const size_t *)later;
}

long __concds_filter(const struct concds_arrays *arrays,
		     struct concds_estimator *site)
{
	struct concds_reduction reduction = {
		.fn = filter_count,
		.combine = filter_combine,
		.value_size = sizeof(size_t),
		.arg = (void *)arrays,
		.size = arrays->count,
		.pool = arrays->pool,
		.estimator = arrays->estimator,
	};
	size_t total;
	long err = __concds_scan(&reduction, filter_emit, &total, site);

	return err ?: (long)total;
}
EXPORT_SYMBOL_GPL(__concds_filter);
