// SPDX-License-Identifier: GPL-2.0-only
/*
 * The "hash" job type. It calls only routines that are built into the kernel,
 * so that we depend on no module; the crypto API would.
 */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/sizes.h>

#include <concds/loop.h>
#include <concds/reduce.h>
#include <uapi/concds.h>

#include "compat/hash.h"
#include "jobs/types.h"

#define HAVE_CRC32C	IS_BUILTIN(CONFIG_CRC32)
#define HAVE_SHA256	IS_BUILTIN(CONFIG_CRYPTO_LIB_SHA256)

/* The CRC's loop counts these, so that its pieces stay aligned. */
#define CRC_UNIT	256UL
/* Bytes of a block between two pauses. */
#define SHA_STRIDE	((size_t)SZ_64K)

static_assert(CONCDS_SHA256_LEN == SHA256_DIGEST_SIZE);

/* A CRC is linear: begun at 0, pieces can be shifted into place and added. */
struct crc_piece {
	size_t len;
	u32 crc;
};

static int crc_units(unsigned long start, unsigned long end, void *value,
		     void *arg)
{
	const struct concds_job *job = arg;
	const struct concds_job_buf *input = &job->input[0];
	size_t len = min(end * CRC_UNIT, input->len) - start * CRC_UNIT;
	struct crc_piece *piece = value;

	piece->crc = compat_crc32c(piece->crc, input->data + start * CRC_UNIT,
				   len);
	piece->len += len;
	return concds_job_stopped(&job->env);
}

static void crc_append(void *value, const void *later, void *arg)
{
	const struct crc_piece *next = later;
	struct crc_piece *piece = value;

	piece->crc = compat_crc32c_shift(piece->crc, next->len) ^ next->crc;
	piece->len += next->len;
}

static int run_crc32c(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;
	struct concds_hash_result *result = job->result;
	const struct concds_reduction reduction = {
		.fn = crc_units,
		.combine = crc_append,
		.value_size = sizeof(struct crc_piece),
		.arg = job,
		.size = DIV_ROUND_UP(job->input[0].len, CRC_UNIT),
		.pool = job->env.pool,
	};
	struct crc_piece all = { .crc = ~params->crc }, input;
	int err = concds_reduce(&reduction, &input);

	if (err)
		return err;
	crc_append(&all, &input, NULL);
	result->crc = ~all.crc;
	return 0;
}

static int sha_block(const struct concds_job *job, const u8 *next,
		     const u8 *end, u8 *digest)
{
	struct sha256_ctx state;

	sha256_init(&state);
	while (next < end) {
		size_t len = min_t(size_t, end - next, SHA_STRIDE);

		if (concds_job_stopped(&job->env))
			return -ECANCELED;
		sha256_update(&state, next, len);
		next += len;
		cond_resched();
	}
	sha256_final(&state, digest);
	return 0;
}

static size_t block_start(const struct concds_job *job, unsigned long block)
{
	const struct concds_hash_params *params = job->params;

	return min_t(size_t, block * params->block_size, job->input[0].len);
}

static int sha_blocks(unsigned long block, unsigned long end, void *arg)
{
	const struct concds_job *job = arg;
	const u8 *data = job->input[0].data;
	int err = 0;

	for (; !err && block < end; block++)
		err = sha_block(job, data + block_start(job, block),
				data + block_start(job, block + 1),
				job->output.data + block * SHA256_DIGEST_SIZE);
	return err;
}

/* Jobs share an estimator, whatever the size of their blocks. */
static u64 sha_cost(unsigned long start, unsigned long end, void *arg)
{
	return block_start(arg, end) - block_start(arg, start) +
	       (end - start) * SHA256_BLOCK_SIZE;
}

static int run_sha256(struct concds_job *job)
{
	const struct concds_loop loop = {
		.fn = sha_blocks,
		.cost = sha_cost,
		.arg = job,
		.size = job->output.len / SHA256_DIGEST_SIZE,
		.pool = job->env.pool,
	};

	return concds_for(&loop);
}

static int not_built_in(struct concds_job *job, const char *option)
{
	return concds_job_refuse(job, -EOPNOTSUPP, "this kernel lacks %s=y",
				 option);
}

static int prepare_crc32c(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;

	if (params->block_size)
		return concds_job_refuse(job, -EINVAL,
					 "CRC32C takes no block size");
	return HAVE_CRC32C ? 0 : not_built_in(job, "CONFIG_CRC32");
}

static int prepare_sha256(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;
	u64 size = params->block_size;
	size_t blocks;

	if (params->crc)
		return concds_job_refuse(job, -EINVAL, "SHA-256 takes no CRC");
	if (!size || size > CONCDS_HASH_MAX_BLOCK)
		return concds_job_refuse(job, size ? -E2BIG : -EINVAL,
					 "the block size is %llu; it must be from 1 to %u",
					 size, CONCDS_HASH_MAX_BLOCK);
	if (!HAVE_SHA256)
		return not_built_in(job, "CONFIG_CRYPTO_LIB_SHA256");

	/* An empty input is one empty block. */
	blocks = DIV_ROUND_UP(job->input[0].len, size) ?: 1;
	job->output.data = concds_job_alloc(job, blocks, SHA256_DIGEST_SIZE);
	job->output.len = blocks * SHA256_DIGEST_SIZE;
	return PTR_ERR_OR_ZERO(job->output.data);
}

static int prepare_hash(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;

	if (params->algorithm == CONCDS_HASH_CRC32C)
		return prepare_crc32c(job);
	if (params->algorithm == CONCDS_HASH_SHA256)
		return prepare_sha256(job);
	return concds_job_refuse(job, -EINVAL, "unknown hash algorithm %u",
				 params->algorithm);
}

/* The constants keep a routine that the kernel lacks out of the module. */
static int run_hash(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;

	if (params->algorithm == CONCDS_HASH_CRC32C)
		return HAVE_CRC32C ? run_crc32c(job) : -EOPNOTSUPP;
	return HAVE_SHA256 ? run_sha256(job) : -EOPNOTSUPP;
}

const struct concds_job_type concds_hash_type = {
	.name = "hash",
	.params_size = sizeof(struct concds_hash_params),
	.result_size = sizeof(struct concds_hash_result),
	.inputs = 1,
	.prepare = prepare_hash,
	.run = run_hash,
	.is_bounded = true,
};
