// SPDX-License-Identifier: GPL-2.0-only
/* A file of any size goes to the kernel in chunks, one job for each. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "command.h"
#include "device.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "progress.h"
#include "raw.h"
#include "report.h"

#define DEFAULT_BLOCK	(1UL << 20)
#define MAX_BLOCKS	(1UL << 24)
/* Enough to hide what it costs to start a job. */
#define CHUNK_BYTES	(16UL << 20)
#define HEX_LEN		(2 * CONCDS_SHA256_LEN + 1)

/* What the chunks so far add up to. */
struct sums {
	uint32_t crc;
	uint8_t (*digests)[CONCDS_SHA256_LEN];
	size_t blocks;
	uint64_t nanoseconds;
};

static bool sha256;
static uint64_t block_size;

static void set_algorithm(const char *value)
{
	static const char *const names[] = { "crc32c", "sha256", NULL };

	sha256 = choose_name(names, value, "algorithm");
}

static const struct cli_option option_algorithm = {
	"algorithm", "NAME", "crc32c, the default, or sha256", set_algorithm
};

static void set_block_size(const char *value)
{
	static const char *const units[] = { "", "K", "M", "G", NULL };
	const char *rest = parse_number(value, &block_size);
	int unit = rest ? find_name(units, rest) : -1;

	if (unit < 0 || !block_size ||
	    block_size > CONCDS_HASH_MAX_BLOCK >> 10 * unit)
		misuse("--block-size takes bytes from 1 to 1G, such as 4096 or 64K, not '%s'",
		       value);
	block_size <<= 10 * unit;
}

static const struct cli_option option_block_size = {
	"block-size", "SIZE", "for sha256, such as 4096 or 64K; by default 1M",
	set_block_size
};

/* Whole blocks, a few for each worker, in half of what the module allows. */
static size_t chunk_size(void)
{
	uint64_t each = block_size + CONCDS_SHA256_LEN, blocks;
	struct concds_info info;

	device_info(&info);
	if (!sha256)
		return MAX(MIN(CHUNK_BYTES, info.max_bytes / 2), 1);
	blocks = MAX(CHUNK_BYTES / each, 2 * info.workers);
	return MAX(MIN(blocks, info.max_bytes / 2 / each), 1) * block_size;
}

/* With a @block of 0 go on with the CRC; else append the blocks' digests. */
static void hash(struct sums *sums, const void *data, size_t length,
		 uint64_t block)
{
	struct concds_hash_params params = {
		.algorithm = block ? CONCDS_HASH_SHA256 : CONCDS_HASH_CRC32C,
		.crc = sums->crc,
		.block_size = block,
	};
	size_t blocks = block ? MAX(howmany(length, block), 1) : 0;
	struct concds_hash_result result;
	struct job job;

	job_init(&job, "hash");
	job.quiet = true;
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.spec.input[0] = concds_buf_of(data, length);
	job.out.result = concds_buf_of(&result, sizeof(result));
	if (blocks) {
		sums->digests =
			must(reallocarray(sums->digests, sums->blocks + blocks,
					  sizeof(*sums->digests)));
		job.out.output = concds_buf_of(sums->digests + sums->blocks,
					       blocks * sizeof(*sums->digests));
	}
	job_run(&job);
	sums->crc = result.crc;
	sums->blocks += blocks;
	sums->nanoseconds += job.stats.nanoseconds;
}

static void check_blocks(const struct raw *raw)
{
	if (sha256 && MAX(raw->size, raw->done) > MAX_BLOCKS * block_size)
		die("%s: over the limit of %lu blocks; raise --block-size",
		    raw->name, MAX_BLOCKS);
}

static void hash_file(struct sums *sums, struct raw *raw)
{
	size_t length, size = chunk_size();
	void *chunk = must(malloc(size));

	progress_start("hash");
	do {
		length = raw_read(raw, chunk, size);
		check_blocks(raw);
		if (length || !raw->done)
			hash(sums, chunk, length, block_size);
	} while (length == size);
	progress_clear();
	free(chunk);
}

static const char *hex_of(const uint8_t *digest, char hex[HEX_LEN])
{
	int i;

	for (i = 0; i < CONCDS_SHA256_LEN; i++)
		sprintf(hex + 2 * i, "%02x", digest[i]);
	return hex;
}

static void report_crc(const struct sums *sums)
{
	char hex[HEX_LEN];

	sprintf(hex, "%08x", sums->crc);
	report_text("digest", hex);
	if (output_stream())
		fprintf(output_stream(), "%s\n", hex);
}

static void report_blocks(struct sums *sums)
{
	struct json_object *list = must(json_object_new_array());
	size_t i, length = sums->blocks * sizeof(*sums->digests);
	struct sums top = {};
	char hex[HEX_LEN];

	hash(&top, sums->digests, length, length);
	sums->nanoseconds += top.nanoseconds;
	report_text("digest", hex_of(top.digests[0], hex));
	free(top.digests);

	for (i = 0; i < sums->blocks; i++) {
		hex_of(sums->digests[i], hex);
		if (settings.json)
			list_append(list, json_object_new_string(hex));
		if (output_stream())
			fprintf(output_stream(), "%s\n", hex);
	}
	report_count("block_size", block_size);
	report_json("blocks", list);
	report_row("blocks", "%zu", sums->blocks);
}

static void run_hash(char **operands)
{
	struct sums sums = {};
	struct raw raw;

	if (block_size && !sha256)
		misuse("--block-size needs --algorithm sha256");
	if (sha256 && !block_size)
		block_size = DEFAULT_BLOCK;
	raw_open(&raw, operands[0]);
	check_blocks(&raw);
	hash_file(&sums, &raw);

	if (sha256)
		report_blocks(&sums);
	else
		report_crc(&sums);
	report_count("bytes", raw.done);
	report_seconds(sums.nanoseconds);
	free(sums.digests);
}

const struct command hash_command = {
	.name = "hash",
	.operand = "FILE",
	.summary = "Compute a file's CRC32C, or the SHA-256 of each block",
	.options = {
		&option_algorithm, &option_block_size, &option_json,
		&option_output, &option_cpus, &option_via
	},
	.details =
		"FILE, or - for stdin, is hashed as it is, compressed or not.\n"
		"With sha256, --output has each block's digest. The digest\n"
		"shown is the SHA-256 of those, and so is not sha256sum's.\n\n"
		"Examples:\n"
		"  concds hash disk.img\n"
		"  concds hash disk.img --algorithm sha256 --output sums\n",
	.run = run_hash,
};
