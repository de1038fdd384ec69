// SPDX-License-Identifier: GPL-2.0-only
/* What programs that are already built rely on. */
#include "abi.h"

#define assert_size(name, size) assert_int_equal(sizeof(struct name), size)
#define assert_at(name, field, at) \
	assert_int_equal(offsetof(struct name, field), at)

static void numbers(void **state)
{
	assert_int_equal(CONCDS_OP_INFO, 0xc700);
	assert_int_equal(CONCDS_OP_NAMES, 0xc701);
	assert_int_equal(CONCDS_OP_JOB_START, 0xc702);
	assert_int_equal(CONCDS_OP_JOB_WAIT, 0xc703);
	assert_int_equal(CONCDS_OP_JOB_RESULT, 0xc704);
	assert_int_equal(CONCDS_OP_JOB_CANCEL, 0xc705);
	assert_int_equal(CONCDS_OP_JOB_RUN, 0xc706);
	assert_int_equal(CONCDS_OP_COUNTERS, 0xc707);
}

static void sizes(void **state)
{
	assert_size(concds_uring_cmd, 16);
	assert_size(concds_info, 24);
	assert_size(concds_info_req, 32);
	assert_size(concds_names_req, 40);
	assert_size(concds_counters, 80);
	assert_size(concds_counters_req, 40);
	assert_size(concds_start_req, 176);
	assert_size(concds_wait_req, 24);
	assert_size(concds_result_req, 88);
	assert_size(concds_cancel_req, 24);
	assert_size(concds_run_req, 248);
	assert_size(concds_job_stats, 24);
	assert_size(concds_span_result, 16);
	assert_size(concds_bfs_params, 8);
	assert_size(concds_bfs_result, 32);
	assert_size(concds_sat_params, 16);
	assert_size(concds_sat_result, 32);
	assert_size(concds_hash_params, 16);
	assert_size(concds_hash_result, 8);
}

static void offsets(void **state)
{
	assert_at(concds_header, why, 8);
	assert_at(concds_buf, len, 8);
	assert_at(concds_run_req, spec.worklist, 48);
	assert_at(concds_run_req, spec.params, 80);
	assert_at(concds_run_req, spec.input, 96);
	assert_at(concds_run_req, spec.cpus, 160);
	assert_at(concds_run_req, out.stats, 176);
	assert_at(concds_run_req, out.result, 192);
	assert_at(concds_run_req, out.output, 208);
	assert_at(concds_run_req, out.shares, 224);
	assert_at(concds_run_req, timeout_ms, 240);
}

int run_layout(void)
{
	const struct CMUnitTest layout[] = {
		cmocka_unit_test(numbers),
		cmocka_unit_test(sizes),
		cmocka_unit_test(offsets),
	};

	return cmocka_run_group_tests(layout, NULL, NULL);
}
