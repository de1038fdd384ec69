// SPDX-License-Identifier: GPL-2.0-only
/* A job whose input is a range of a file. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "abi.h"
#include "memory.h"

#define FILE_BYTES	(3 * MIB + 12345)

static struct concds_file_range range;

static int file_with(const void *bytes, off_t size)
{
	int fd = closed_later(memfd_create("input", 0));

	assert_int_equal(bytes ? write(fd, bytes, size) - size :
				 ftruncate(fd, size), 0);
	return fd;
}

static struct concds_job_spec hash_of(const struct concds_hash_params *params,
				      struct concds_buf input)
{
	return (struct concds_job_spec){
		.type = "hash", .params = BUF(*params), .input = { input }
	};
}

static struct concds_job_spec crc_of(int fd, uint64_t offset, uint64_t length)
{
	static const struct concds_hash_params crc = { CONCDS_HASH_CRC32C, 0,
						       0 };

	range = (struct concds_file_range){ fd, 0, offset, length };
	return hash_of(&crc, concds_buf_of_file(&range));
}

struct answer {
	struct concds_hash_result result;
	uint8_t digests[64][CONCDS_SHA256_LEN];
};

static struct answer answer_of(struct concds_job_spec spec)
{
	struct answer answer = {};
	const struct concds_job_out out = {
		.result = BUF(answer.result), .output = BUF(answer.digests)
	};

	assert_int_equal(concds_job_run(dev, &spec, &out), 0);
	assert_true(*answer.result.driver);
	return answer;
}

static void a_range_gives_what_its_bytes_give(void **state)
{
	static const struct concds_hash_params algorithms[] = {
		{ CONCDS_HASH_CRC32C, 7, 0 },
		{ CONCDS_HASH_SHA256, 0, 100000 },
		{ CONCDS_HASH_FSVERITY, 0, 0 },
	};
	static const uint64_t ranges[][2] = {
		{ 3, 600000 }, { FILE_BYTES - 9, 9 }, { FILE_BYTES, 0 },
		{ 0, FILE_BYTES },
	};
	uint32_t *words = malloc(FILE_BYTES + 4);
	struct answer file, memory;
	struct concds_buf bytes;

	for (size_t i = 0; i <= FILE_BYTES / 4; i++)
		words[i] = i * 2654435761U;
	range = (struct concds_file_range){ .fd = file_with(words,
							    FILE_BYTES) };
	for (size_t i = 0; i < 3 * ARRAY_SIZE(ranges); i++) {
		range.offset = ranges[i / 3][0];
		range.length = ranges[i / 3][1];
		file = answer_of(hash_of(&algorithms[i % 3],
					 concds_buf_of_file(&range)));
		bytes = concds_buf_of((char *)words + range.offset,
				      range.length);
		memory = answer_of(hash_of(&algorithms[i % 3], bytes));
		assert_memory_equal(&file, &memory, sizeof(file));
	}
	assert_int_equal(lseek(range.fd, 0, SEEK_CUR), FILE_BYTES);
	free(words);
}

static void assert_not_started(struct concds_job_spec spec, int err,
			       const char *why)
{
	assert_refused(concds_job_start(dev, &spec), err, why);
}

static void unsuitable_files_are_refused(void **state)
{
	int ends[2], file = file_with("0123456789", 10);
	struct concds_job_spec spec;
	char path[32];

	assert_not_started(crc_of(-1, 0, 0), EBADF, "descriptor -1");
	snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
	assert_not_started(crc_of(closed_later(open(path, O_WRONLY)), 0, 1),
			   EBADF, "not open for reading");
	assert_not_started(crc_of(closed_later(open(path, O_PATH)), 0, 1),
			   EBADF, "not open for reading");
	assert_int_equal(pipe(ends), 0);
	closed_later(ends[1]);
	assert_not_started(crc_of(closed_later(ends[0]), 0, 0), EOPNOTSUPP,
			   "neither a regular file");
	spec = crc_of(closed_later(open("/sys/kernel/notes", 0)), 0, 1);
	assert_not_started(spec, EOPNOTSUPP, "the kernel's own");

	assert_not_started(crc_of(file, 0, 11), ERANGE, "only 10 bytes");
	assert_not_started(crc_of(file, 11, 0), ERANGE, "only 10 bytes");
	assert_not_started(crc_of(file, 5, -3ULL), ERANGE, "only 10 bytes");
	spec = crc_of(file, 0, 8);
	range.reserved = 1;
	assert_not_started(spec, EINVAL, "reserved");
	spec = crc_of(file, 0, 8);
	spec.params = NO_BUF;
	strcpy(spec.type, "sort");
	assert_not_started(spec, EOPNOTSUPP, "sort takes no file");
}

/* The file is far larger than memory, so the job is still running. */
static int start_on_huge(int *file)
{
	int job;

	*file = file_with(NULL, 1LL << 42);
	job = start(crc_of(*file, 0, 1LL << 42));
	assert_in_range(concds_job_wait(dev, job, 100), 0, CONCDS_JOB_DONE - 1);
	return job;
}

static void a_file_that_shrinks_gives_an_error(void **state)
{
	const struct concds_job_out out = {};
	int file, job = start_on_huge(&file);

	assert_int_equal(ftruncate(file, 100), 0);
	assert_int_equal(concds_job_wait(dev, job, PROMPTLY_MS),
			 CONCDS_JOB_DONE);
	assert_refused(concds_job_result(dev, job, &out, 0), ENODATA, "shrunk");
}

static void a_huge_file_takes_little_memory(void **state)
{
	long before = kernel_bytes(), begun;
	int file, job = start_on_huge(&file);

	assert_true(kernel_bytes() - before < 16 * MIB);
	begun = now_ms();
	assert_int_equal(concds_job_cancel(dev, job), 0);
	assert_true(now_ms() - begun < PROMPTLY_MS);
}

int run_files(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_range_gives_what_its_bytes_give),
		TEST(unsuitable_files_are_refused),
		TEST(a_file_that_shrinks_gives_an_error),
		TEST(a_huge_file_takes_little_memory),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
