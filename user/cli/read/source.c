// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gunzip.h"
#include "read.h"

#define BLOCK_SIZE	(128 * 1024)

/**
 * struct source - an open file
 * @reader: takes the cause of a failure
 * @fd: the file
 * @gunzip: reads from @fd, if that is compressed by gzip
 * @unpacker: reads from @block, if that is compressed in another way
 * @size: of the file, or 0 if it is not a regular one
 * @done: how much of it has been read
 * @held: bytes in @raw that are still to be handed on
 * @ended: there is no more to read
 * @unread: the part of the last block that is not used yet
 * @left: its length
 * @raw: from @fd
 * @block: from @gunzip
 */
struct source {
	struct reader *reader;
	int fd;
	struct gunzip *gunzip;
	struct unpacker *unpacker;
	uint64_t size;
	uint64_t done;
	size_t held;
	bool ended;
	const char *unread;
	size_t left;
	char raw[BLOCK_SIZE];
	char block[BLOCK_SIZE];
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

void reader_advise(struct reader *reader, const char *format, ...)
{
	size_t length = strlen(reader->cause);
	va_list args;

	va_start(args, format);
	vsnprintf(reader->cause + length, sizeof(reader->cause) - length,
		  format, args);
	va_end(args);
}

void reader_warn(struct reader *reader, const char *format, ...)
{
	char warning[sizeof(reader->warnings[0])];
	va_list args;
	int i;

	va_start(args, format);
	vsnprintf(warning, sizeof(warning), format, args);
	va_end(args);
	for (i = 0; i < MAX_WARNINGS; i++) {
		if (!reader->warnings[i][0])
			memcpy(reader->warnings[i], warning, sizeof(warning));
		if (!strcmp(reader->warnings[i], warning))
			return;
	}
}

/* Fill @raw, unless the file ends first. */
static int read_raw(struct source *source)
{
	struct reader *reader = source->reader;
	ssize_t length;

	while (source->fd >= 0 && source->held < BLOCK_SIZE) {
		length = read(source->fd, source->raw + source->held,
			      BLOCK_SIZE - source->held);
		if (length < 0 && errno != EINTR)
			return reader_fail(reader, "%s", strerror(errno));
		if (length < 0)
			continue;
		source->held += length;
		source->done += length;
		if (!length) {
			close(source->fd);
			source->fd = -1;
		}
	}
	if (reader->progress)
		reader->progress(source->done, source->size);
	return 0;
}

static ssize_t take_raw(void *data, const void **block)
{
	struct source *source = data;
	size_t length;

	if (read_raw(source))
		return -1;
	*block = source->raw;
	length = source->held;
	source->held = 0;
	return length;
}

/* Take another block if the last is used up. */
static int fill_block(struct source *source)
{
	const void *block = source->block;
	ssize_t length;

	if (source->left)
		return 0;
	if (source->gunzip)
		length = gunzip_read(source->gunzip, source->block, BLOCK_SIZE);
	else
		length = take_raw(source, &block);
	if (length < 0)
		return -1;
	source->unread = block;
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

	source->fd = strcmp(path, "-") ? open(path, O_RDONLY) :
					 dup(STDIN_FILENO);
	if (source->fd < 0)
		return reader_fail(source->reader, "%s", strerror(errno));
	if (!fstat(source->fd, &status) && S_ISREG(status.st_mode))
		source->size = status.st_size;
	return 0;
}

static int start(struct source *source)
{
	if (open_file(source) || read_raw(source))
		return -1;
	if (is_gzip(source->raw, source->held)) {
		source->gunzip = gunzip_open(source->reader, take_raw, source);
		if (!source->gunzip)
			return -1;
	}
	if (fill_block(source))
		return -1;
	if (!is_packed(source->unread, source->left))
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
	gunzip_close(source->gunzip);
	if (source->fd >= 0)
		close(source->fd);
	free(source);
}
