// SPDX-License-Identifier: GPL-2.0-only
/*
 * The module reads a file itself where it can. Anything else, such as a pipe,
 * is read here and goes to it in chunks, one job for each.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "device.h"
#include "hash/hash.h"
#include "job.h"
#include "message.h"
#include "progress.h"
#include "raw.h"

#define MAX_BLOCKS	(1UL << 24)
/* Enough to hide what it costs to start a job. */
#define CHUNK_BYTES	(16UL << 20)

static uint64_t job_limit(unsigned int *workers)
{
	struct concds_info info;

	device_info(&info);
	if (workers)
		*workers = info.workers;
	return info.max_bytes;
}

/* Go on with the CRC, or append digests. Return false if a file is refused. */
static bool hash(struct sums *sums, struct concds_buf input, uint64_t length)
{
	struct concds_hash_params params = {
		sums->algorithm, sums->result.crc, sums->block_size
	};
	size_t blocks = sums->algorithm == CONCDS_HASH_FSVERITY;
	struct job job;

	if (sums->block_size)
		blocks = MAX(howmany(length, sums->block_size), 1);
	job_init(&job, "hash");
	job.quiet = input.len == length;
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.spec.input[0] = input;
	job.out.result = concds_buf_of(&sums->result, sizeof(sums->result));
	if (blocks) {
		sums->digests =
			must(reallocarray(sums->digests, sums->blocks + blocks,
					  sizeof(*sums->digests)));
		job.out.output = concds_buf_of(sums->digests + sums->blocks,
					       blocks * sizeof(*sums->digests));
	}
	if (!job_try(&job))
		return false;
	sums->blocks += blocks;
	sums->bytes += length;
	sums->nanoseconds += job.stats.nanoseconds;
	return true;
}

static void hash_memory(struct sums *sums, const void *data, size_t length)
{
	if (!hash(sums, concds_buf_of(data, length), length))
		die("hash: %s", concds_why());
}

/* The digests of one job take at most a quarter of what the module allows. */
static bool hash_in_place(struct sums *sums, FILE *file)
{
	struct concds_file_range range = { fileno(file) };
	off_t start = lseek(range.fd, 0, SEEK_CUR), end;
	uint64_t most = UINT64_MAX, limit;

	/* Many files of /proc have a size of 0, and contents all the same. */
	end = start < 0 ? -1 : lseek(range.fd, 0, SEEK_END);
	if (end < 0 || lseek(range.fd, start, SEEK_SET) != start ||
	    end <= start)
		return false;
	limit = job_limit(NULL) / 4;
	if (sums->block_size > limit)
		return false;
	if (sums->block_size)
		most = MIN(MAX(limit / CONCDS_SHA256_LEN, 1), MAX_BLOCKS) *
		       sums->block_size;

	for (range.offset = start; range.offset < (uint64_t)end;
	     range.offset += range.length) {
		range.length = MIN(end - range.offset, most);
		if (hash(sums, concds_buf_of_file(&range), range.length))
			continue;
		if (sums->bytes)
			die("hash: %s", concds_why());
		return false;
	}
	return true;
}

static void check_blocks(const struct sums *sums, const struct raw *raw)
{
	if (sums->block_size &&
	    MAX(raw->size, raw->done) > MAX_BLOCKS * sums->block_size)
		die("%s: over the limit of %lu blocks; raise --block-size",
		    raw->name, MAX_BLOCKS);
}

/* Whole blocks, a few for each worker, in half of what the module allows. */
static size_t chunk_size(uint64_t block_size)
{
	uint64_t each = block_size + CONCDS_SHA256_LEN, blocks;
	unsigned int workers;
	uint64_t room = job_limit(&workers) / 2;

	if (!block_size)
		return MAX(MIN(CHUNK_BYTES, room), 1);
	blocks = MAX(CHUNK_BYTES / each, 2 * workers);
	return MAX(MIN(blocks, room / each), 1) * block_size;
}

static void hash_chunks(struct sums *sums, struct raw *raw)
{
	size_t length, size = chunk_size(sums->block_size);
	void *chunk = must(malloc(size));

	do {
		length = raw_read(raw, chunk, size);
		check_blocks(sums, raw);
		if (length || !raw->done)
			hash_memory(sums, chunk, length);
	} while (length == size);
	free(chunk);
}

static FILE *temporary_file(void)
{
	const char *folder = getenv("TMPDIR") ?: "/tmp";
	char *path;
	int fd;

	if (asprintf(&path, "%s/concds-XXXXXX", folder) < 0)
		must(NULL);
	fd = mkstemp(path);
	if (fd < 0 || unlink(path))
		die("cannot make a temporary file in %s: %m", folder);
	free(path);
	return must(fdopen(fd, "w+"));
}

/* fs-verity's tree cannot be continued by a second job. */
static void hash_whole(struct sums *sums, struct raw *raw)
{
	size_t size = chunk_size(0);
	void *chunk = must(malloc(size));
	size_t length = raw_read(raw, chunk, size);
	FILE *copy;

	if (length < size) {
		hash_memory(sums, chunk, length);
		free(chunk);
		return;
	}
	copy = temporary_file();
	do
		fwrite(chunk, 1, length, copy);
	while (!ferror(copy) && (length = raw_read(raw, chunk, size)));
	if (ferror(copy) || fseek(copy, 0, SEEK_SET))
		die("cannot write a temporary copy of %s: %m", raw->name);
	if (!hash_in_place(sums, copy))
		die("hash: %s", concds_why());
	fclose(copy);
	free(chunk);
}

const char *hex_of(const uint8_t *digest, char hex[HEX_LEN])
{
	for (int i = 0; i < CONCDS_SHA256_LEN; i++)
		sprintf(hex + 2 * i, "%02x", digest[i]);
	return hex;
}

/* With SHA-256 it is the digest of the blocks' digests. */
static void set_digest(struct sums *sums)
{
	size_t length = sums->blocks * sizeof(*sums->digests);
	struct sums top = { CONCDS_HASH_SHA256, length };

	if (sums->algorithm == CONCDS_HASH_CRC32C) {
		sprintf(sums->digest, "%08x", sums->result.crc);
	} else if (sums->algorithm == CONCDS_HASH_FSVERITY) {
		hex_of(sums->digests[0], sums->digest);
	} else {
		hash_memory(&top, sums->digests, length);
		sums->nanoseconds += top.nanoseconds;
		hex_of(top.digests[0], sums->digest);
		free(top.digests);
	}
}

void hash_file(struct sums *sums, const char *path)
{
	struct raw raw;

	raw_open(&raw, path);
	check_blocks(sums, &raw);
	if (!hash_in_place(sums, raw.file)) {
		progress_start("hash");
		if (sums->algorithm == CONCDS_HASH_FSVERITY)
			hash_whole(sums, &raw);
		else
			hash_chunks(sums, &raw);
		progress_clear();
	}
	if (raw.file != stdin)
		fclose(raw.file);
	set_digest(sums);
}
