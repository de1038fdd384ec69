// SPDX-License-Identifier: GPL-2.0-only
/*
 * The "hash" job type: a CRC32C, each block's SHA-256, or fs-verity's digest.
 */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "compat/hash.h"
#include "jobs/digest.h"
#include "jobs/types.h"

#define PIECE SZ_256K

static int crc_of_piece(struct concds_job *job, u64 offset, const void *data,
			size_t len, void *crc)
{
	return concds_digest(job->priv, &job->env, data, len, 0, crc);
}

/* A CRC is linear, so that of two parts follows from theirs. */
static int append_crc(struct concds_job *job, size_t len, const void *crc)
{
	struct concds_hash_result *result = job->result;

	if (IS_BUILTIN(CONFIG_CRC32))
		result->crc = compat_crc32c_shift(result->crc, len) ^
			      le32_to_cpup(crc);
	return 0;
}

static int run_crc32c(struct concds_job *job)
{
	static const struct concds_job_stages stream = {
		PIECE, sizeof(__le32), crc_of_piece, append_crc
	};
	const struct concds_hash_params *params = job->params;
	struct concds_hash_result *result = job->result;

	result->crc = params->crc;
	return concds_job_stream(job, &stream);
}

static int sha_of_blocks(struct concds_job *job, u64 offset, const void *data,
			 size_t len, void *unused)
{
	const struct concds_hash_params *params = job->params;
	size_t at, size = params->block_size;
	u8 *digest = job->output.data + offset / size * CONCDS_SHA256_LEN;
	int err = 0;

	for (at = 0; !err && at < len; at += size, digest += CONCDS_SHA256_LEN)
		err = concds_digest(job->priv, &job->env, data + at,
				    min(len - at, size), 0, digest);
	return err;
}

/* A piece is whole blocks, and fewer bytes of tiny ones, as each has a cost. */
static int run_sha256(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;
	size_t blocks = PIECE / (params->block_size + SHA256_BLOCK_SIZE) ?: 1;
	const struct concds_job_stages stream = {
		.piece_size = blocks * params->block_size,
		.parallel = sha_of_blocks,
	};

	/* An empty input is one empty block. */
	if (!job->input[0].len)
		return concds_digest(job->priv, &job->env, NULL, 0, 0,
				     job->output.data);
	return concds_job_stream(job, &stream);
}

static int alloc_digests(struct concds_job *job, size_t count)
{
	job->output.data = concds_job_alloc(job, count, CONCDS_SHA256_LEN);
	job->output.len = count * CONCDS_SHA256_LEN;
	return PTR_ERR_OR_ZERO(job->output.data);
}

static int prepare_sha256(struct concds_job *job, u64 size)
{
	if (!size || size > CONCDS_HASH_MAX_BLOCK)
		return concds_job_refuse(job, size ? -E2BIG : -EINVAL,
					 "the block size is %llu; it must be from 1 to %u",
					 size, CONCDS_HASH_MAX_BLOCK);
	return alloc_digests(job, DIV_ROUND_UP(job->input[0].len, size) ?: 1);
}

static int prepare_hash(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;

	switch (params->algorithm) {
	case CONCDS_HASH_CRC32C:
		if (params->block_size)
			return concds_job_refuse(job, -EINVAL,
						 "CRC32C takes no block size");
		return 0;
	case CONCDS_HASH_SHA256:
		if (params->crc)
			return concds_job_refuse(job, -EINVAL,
						 "SHA-256 takes no CRC");
		return prepare_sha256(job, params->block_size);
	case CONCDS_HASH_FSVERITY:
		if (params->crc || params->block_size)
			return concds_job_refuse(job, -EINVAL,
						 "fs-verity takes no CRC and no block size");
		return alloc_digests(job, 1);
	}
	return concds_job_refuse(job, -EINVAL, "unknown hash algorithm %u",
				 params->algorithm);
}

static int run_hash(struct concds_job *job)
{
	const struct concds_hash_params *params = job->params;
	struct concds_hash_result *result = job->result;
	bool is_crc = params->algorithm == CONCDS_HASH_CRC32C;
	struct concds_digest digest;
	int err;

	err = concds_digest_open(&digest, job, is_crc, result->driver,
				 sizeof(result->driver));
	if (err)
		return err;
	job->priv = &digest;
	if (params->algorithm == CONCDS_HASH_FSVERITY)
		err = concds_fsverity(job, &digest);
	else
		err = is_crc ? run_crc32c(job) : run_sha256(job);
	concds_digest_close(&digest);
	return err;
}

const struct concds_job_type concds_hash_type = {
	.name = "hash",
	.params_size = sizeof(struct concds_hash_params),
	.result_size = sizeof(struct concds_hash_result),
	.inputs = 1,
	.prepare = prepare_hash,
	.run = run_hash,
	.streams = true,
	.is_bounded = true,
};
