// SPDX-License-Identifier: GPL-2.0-only
/*
 * zlib undoes gzip, and hands on any other file unchanged. libarchive could do
 * it too, but skips gzip's checksum and so would pass a damaged file.
 */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "read.h"
#include "unpack.h"

/**
 * struct source - an open file
 * @reader: takes the cause of a failure
 * @file: the file, through zlib
 * @unpacker: reads from @file, if that is compressed in another way
 * @size: of the file, or 0 if it is not a regular one
 * @ended: there is no more to read
 * @unread: the part of @block that is not used yet
 * @left: its length
 * @block: from @file
 */
struct source {
	struct reader *reader;
	gzFile file;
	struct unpacker *unpacker;
	uint64_t size;
	bool ended;
	const char *unread;
	size_t left;
	char block[128 * 1024];
};

int reader_fail(struct reader *reader, const char *format, ...)
{
	va_list args;

	if (reader->cause[0])
		return -1;
	va_start(args, format);
	vsnprintf(reader->cause, sizeof(reader->cause), format, args);
	va_end(args);
	return -1;
}

/* Refill the block if it is used up. */
static int fill_block(struct source *source)
{
	struct reader *reader = source->reader;
	int length, err;

	if (source->left)
		return 0;
	length = gzread(source->file, source->block, sizeof(source->block));
	gzerror(source->file, &err);
	if (err == Z_ERRNO)
		return reader_fail(reader, "%s", strerror(errno));
	if (err == Z_MEM_ERROR)
		return reader_fail(reader, "out of memory");
	if (err)
		return reader_fail(reader, "the gzip data is %s",
				   err == Z_BUF_ERROR ? "cut short" : "damaged");

	if (reader->progress)
		reader->progress(source->size ? gzoffset(source->file) :
				 gztell(source->file), source->size);
	source->unread = source->block;
	source->left = length;
	return 0;
}

static ssize_t take_block(void *data, const void **block)
{
	struct source *source = data;
	size_t length;

	if (fill_block(source))
		return -1;
	*block = source->unread;
	length = source->left;
	source->left = 0;
	return length;
}

static ssize_t take_bytes(struct source *source, char *buffer, size_t size)
{
	if (source->unpacker)
		return unpacker_read(source->unpacker, buffer, size);
	if (fill_block(source))
		return -1;
	if (size > source->left)
		size = source->left;
	memcpy(buffer, source->unread, size);
	source->unread += size;
	source->left -= size;
	return size;
}

static int open_file(struct source *source)
{
	const char *path = source->reader->path;
	struct stat status;
	int fd;

	fd = strcmp(path, "-") ? open(path, O_RDONLY) : dup(STDIN_FILENO);
	if (fd < 0)
		return reader_fail(source->reader, "%s", strerror(errno));
	if (!fstat(fd, &status) && S_ISREG(status.st_mode))
		source->size = status.st_size;

	source->file = gzdopen(fd, "r");
	if (!source->file) {
		close(fd);
		return reader_fail(source->reader, "out of memory");
	}
	gzbuffer(source->file, sizeof(source->block) / 2);
	return 0;
}

static int start(struct source *source)
{
	if (open_file(source) || fill_block(source))
		return -1;
	if (!is_packed(source->block, source->left))
		return 0;
	source->unpacker = unpacker_open(source->reader, take_block, source);
	return source->unpacker ? 0 : -1;
}

struct source *source_open(struct reader *reader)
{
	struct source *source = calloc(1, sizeof(*source));

	if (!source) {
		reader_fail(reader, "out of memory");
		return NULL;
	}
	source->reader = reader;
	if (!start(source))
		return source;
	source_close(source);
	return NULL;
}

ssize_t source_read(struct source *source, char *buffer, size_t size)
{
	size_t done = 0;
	ssize_t length;

	while (done < size && !source->ended) {
		length = take_bytes(source, buffer + done, size - done);
		if (length < 0)
			return -1;
		source->ended = !length;
		done += length;
	}
	/* libarchive can take a failure under it for the end of the file. */
	return source->reader->cause[0] ? -1 : (ssize_t)done;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	unpacker_close(source->unpacker);
	if (source->file)
		gzclose(source->file);
	free(source);
}
