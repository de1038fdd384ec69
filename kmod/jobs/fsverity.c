// SPDX-License-Identifier: GPL-2.0-only
/*
 * The digest that fs-verity gives a file by default: SHA-256, blocks of 4 KiB
 * and no salt. See the kernel's Documentation/filesystems/fsverity.rst. The
 * blocks of data are hashed in parallel. Of the Merkle tree above them, only
 * the last block of each level is kept.
 */
#include <linux/err.h>
#include <linux/fsverity.h>
#include <linux/sizes.h>

#include "jobs/digest.h"

#define LOG_BLOCK	12
#define BLOCK		BIT(LOG_BLOCK)
#define PIECE		SZ_256K
#define DIGEST		CONCDS_SHA256_LEN
/* Enough for 2^63 bytes, with one more for the root. */
#define LEVELS		9

struct tree {
	const struct concds_digest *digest;
	unsigned int height;
	struct {
		u8 digests[BLOCK];
		size_t used;
	} levels[LEVELS];
};

static int hash_block(struct concds_job *job, const u8 *data, size_t len,
		      u8 *result)
{
	struct tree *tree = job->priv;

	return concds_digest(tree->digest, &job->env, data, len, BLOCK - len,
			     result);
}

static int hash_piece(struct concds_job *job, u64 offset, const void *data,
		      size_t len, void *result)
{
	size_t at;
	int err = 0;

	for (at = 0; !err && at < len; at += BLOCK, result += DIGEST)
		err = hash_block(job, data + at, min(len - at, BLOCK), result);
	return err;
}

/* The place for the next digest of @level, which has room. */
static u8 *append(struct tree *tree, unsigned int level)
{
	tree->height = max(tree->height, level + 1);
	tree->levels[level].used += DIGEST;
	return tree->levels[level].digests + tree->levels[level].used - DIGEST;
}

/* Empty @level into the one above, once that and those above it have room. */
static int empty_level(struct concds_job *job, unsigned int level)
{
	struct tree *tree = job->priv;
	unsigned int top = level;
	int err = 0;

	while (tree->levels[top + 1].used == BLOCK)
		top++;
	do {
		err = hash_block(job, tree->levels[top].digests,
				 tree->levels[top].used, append(tree, top + 1));
		tree->levels[top].used = 0;
	} while (!err && top-- > level);
	return err;
}

static int add_piece(struct concds_job *job, size_t len, const void *result)
{
	struct tree *tree = job->priv;
	size_t at;
	int err = 0;

	for (at = 0; !err && at < len; at += BLOCK, result += DIGEST) {
		if (tree->levels[0].used == BLOCK)
			err = empty_level(job, 0);
		if (!err)
			memcpy(append(tree, 0), result, DIGEST);
	}
	return err;
}

/* The root of an empty file stays zero. */
static int find_root(struct concds_job *job, u8 *root)
{
	struct tree *tree = job->priv;
	unsigned int level;
	int err = 0;

	for (level = 0; !err && level < tree->height; level++) {
		if (level + 1 == tree->height &&
		    tree->levels[level].used == DIGEST)
			memcpy(root, tree->levels[level].digests, DIGEST);
		else
			err = empty_level(job, level);
	}
	return err;
}

/* Write the digest of the job's input to its output. */
int concds_fsverity(struct concds_job *job, const struct concds_digest *digest)
{
	static const struct concds_job_stages stream = {
		.piece_size = PIECE,
		.result_size = PIECE / BLOCK * DIGEST,
		.parallel = hash_piece,
		.serial = add_piece,
	};
	struct fsverity_descriptor descriptor = {
		.version = 1,
		.hash_algorithm = FS_VERITY_HASH_ALG_SHA256,
		.log_blocksize = LOG_BLOCK,
		.data_size = cpu_to_le64(job->input[0].len),
	};
	struct tree *tree = concds_job_alloc(job, 1, sizeof(*tree));

	if (IS_ERR(tree))
		return PTR_ERR(tree);
	memset(tree, 0, sizeof(*tree));
	tree->digest = digest;
	job->priv = tree;
	return concds_job_stream(job, &stream) ?:
	       find_root(job, descriptor.root_hash) ?:
	       concds_digest(digest, &job->env, (u8 *)&descriptor,
			     sizeof(descriptor), 0, job->output.data);
}
