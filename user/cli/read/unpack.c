// SPDX-License-Identifier: GPL-2.0-only
/*
 * libarchive is loaded only for a file that needs it. It brings a dozen other
 * libraries with it, which would take longer to load than most jobs to run.
 */
#include <archive.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "unpack.h"
#include "zstd_frames.h"

#define LIBARCHIVE	"libarchive.so.13"

/* Every function used is in each release that has this name and zstd. */
#define LAZY(function)	((typeof(function) *)dlsym(library, #function))

#define XZ_MAGIC	"\3757zXZ"

/**
 * struct unpacker - a file on its way through libarchive
 * @reader: takes the cause of a failure
 * @archive: libarchive's state
 * @next: gives the compressed bytes
 * @data: for @next
 * @taken: how many it has given
 * @significant: how many of those come before the zeroes at their end
 * @frames: for zstd, where its frames end
 * @is_xz: the file is in that format
 * @empty: it holds nothing
 */
struct unpacker {
	struct reader *reader;
	struct archive *archive;
	next_block_fn *next;
	void *data;
	uint64_t taken;
	uint64_t significant;
	struct zstd_frames frames;
	bool is_xz;
	bool empty;
};

static void *library;

bool is_packed(const void *start, size_t length)
{
	/* The last is the index that pzstd puts first. */
	static const char *const magics[] = {
		"BZh", XZ_MAGIC, "\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18", NULL
	};
	const char *const *magic;

	for (magic = magics; *magic; magic++)
		if (length >= strlen(*magic) &&
		    !memcmp(start, *magic, strlen(*magic)))
			return true;
	return false;
}

static ssize_t take(struct unpacker *unpacker, const void **block)
{
	ssize_t length = unpacker->next(unpacker->data, block), i = length;

	if (length <= 0)
		return length;
	while (i && !((const char *)*block)[i - 1])
		i--;
	if (i)
		unpacker->significant = unpacker->taken + i;
	if (!unpacker->taken)
		unpacker->is_xz = !memcmp(*block, XZ_MAGIC, 3);
	unpacker->taken += length;
	return length;
}

/* libarchive takes no zeroes after zstd, and after xz only whole words. */
static la_ssize_t read_block(struct archive *archive, void *data,
			     const void **block)
{
	static const char zeroes[4];
	struct unpacker *unpacker = data;
	ssize_t length = take(unpacker, block);

	if (length > 0)
		return zstd_frames_pass(&unpacker->frames, *block, length);
	if (length || !unpacker->is_xz)
		return length;
	*block = zeroes;
	length = -unpacker->taken % sizeof(zeroes);
	unpacker->taken += length;
	return length;
}

/* libarchive may stop at what it does not know, and say nothing. */
static int check_tail(struct unpacker *unpacker)
{
	uint64_t used = LAZY(archive_filter_bytes)(unpacker->archive, -1);
	const void *block;
	ssize_t length;

	while ((length = take(unpacker, &block)) > 0)
		;
	if (length || unpacker->significant <= used)
		return length;
	return reader_fail(unpacker->reader,
			   "cannot decompress: what follows the last whole stream is damaged, cut short or foreign");
}

static int fail(struct unpacker *unpacker)
{
	const char *cause = LAZY(archive_error_string)(unpacker->archive);

	return reader_fail(unpacker->reader, "cannot decompress: %s",
			   cause ?: "the data is damaged or cut short");
}

static int start(struct unpacker *unpacker)
{
	struct archive_entry *entry;
	struct archive *archive;
	int status;

	library = library ?: dlopen(LIBARCHIVE, RTLD_LAZY);
	if (!library || !LAZY(archive_read_support_filter_zstd))
		return reader_fail(unpacker->reader,
				   "cannot decompress: %s; install libarchive13",
				   dlerror());
	archive = LAZY(archive_read_new)();
	if (!archive)
		return reader_fail(unpacker->reader, "out of memory");
	unpacker->archive = archive;

	LAZY(archive_read_support_filter_bzip2)(archive);
	LAZY(archive_read_support_filter_xz)(archive);
	LAZY(archive_read_support_filter_zstd)(archive);
	LAZY(archive_read_support_format_raw)(archive);
	LAZY(archive_read_support_format_empty)(archive);
	if (LAZY(archive_read_open)(archive, unpacker, NULL, read_block, NULL))
		return fail(unpacker);
	status = LAZY(archive_read_next_header)(archive, &entry);
	unpacker->empty = status == ARCHIVE_EOF;
	return status < 0 ? fail(unpacker) : 0;
}

struct unpacker *unpacker_open(struct reader *reader, next_block_fn *next,
			       void *data)
{
	struct unpacker *unpacker = malloc(sizeof(*unpacker));

	if (!unpacker) {
		reader_fail(reader, "out of memory");
		return NULL;
	}
	*unpacker = (struct unpacker){ reader, .next = next, .data = data };
	if (!start(unpacker))
		return unpacker;
	unpacker_close(unpacker);
	return NULL;
}

ssize_t unpacker_read(struct unpacker *unpacker, char *buffer, size_t size)
{
	ssize_t length;

	if (unpacker->empty)
		return check_tail(unpacker);
	length = LAZY(archive_read_data)(unpacker->archive, buffer, size);
	return length < 0 ? fail(unpacker) : length ?: check_tail(unpacker);
}

void unpacker_close(struct unpacker *unpacker)
{
	if (unpacker && unpacker->archive)
		LAZY(archive_read_free)(unpacker->archive);
	free(unpacker);
}
