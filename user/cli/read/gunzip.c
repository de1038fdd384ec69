// SPDX-License-Identifier: GPL-2.0-only
/*
 * libarchive skips gzip's checksum, and zlib's gzread() ignores whatever
 * follows the last member that it knows. Either would pass a damaged file.
 */
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

#include "gunzip.h"

/* In the window's size, this asks for gzip's header and trailer. */
#define GZIP_ONLY	16

/**
 * struct gunzip - a file on its way through zlib
 * @reader: takes the cause of a failure
 * @next: gives the compressed bytes
 * @data: for @next
 * @stream: zlib's state
 * @inside: a member has begun, and has not ended
 */
struct gunzip {
	struct reader *reader;
	next_block_fn *next;
	void *data;
	z_stream stream;
	bool inside;
};

bool is_gzip(const void *start, size_t length)
{
	return length >= 2 && !memcmp(start, "\x1f\x8b", 2);
}

struct gunzip *gunzip_open(struct reader *reader, next_block_fn *next,
			   void *data)
{
	struct gunzip *gunzip = malloc(sizeof(*gunzip));

	if (gunzip) {
		*gunzip = (struct gunzip){ reader, next, data };
		if (inflateInit2(&gunzip->stream, MAX_WBITS + GZIP_ONLY) ==
		    Z_OK)
			return gunzip;
	}
	free(gunzip);
	reader_fail(reader, "out of memory");
	return NULL;
}

static int inflate_some(struct gunzip *gunzip)
{
	z_stream *stream = &gunzip->stream;
	int status;

	/* Tapes and block devices pad a file with zeroes. */
	while (!gunzip->inside && stream->avail_in && !*stream->next_in) {
		stream->next_in++;
		stream->avail_in--;
	}
	if (!stream->avail_in)
		return 0;
	gunzip->inside = true;
	status = inflate(stream, Z_NO_FLUSH);
	if (status == Z_STREAM_END) {
		gunzip->inside = false;
		status = inflateReset(stream);
	}
	if (status == Z_OK)
		return 0;
	if (status == Z_MEM_ERROR)
		return reader_fail(gunzip->reader, "out of memory");
	return reader_fail(gunzip->reader,
			   "the gzip data is damaged, or has a foreign tail");
}

ssize_t gunzip_read(struct gunzip *gunzip, char *buffer, size_t size)
{
	z_stream *stream = &gunzip->stream;
	const void *block;
	ssize_t length;

	stream->next_out = (Bytef *)buffer;
	stream->avail_out = size;
	while (stream->avail_out) {
		if (!stream->avail_in) {
			length = gunzip->next(gunzip->data, &block);
			if (length < 0)
				return -1;
			if (!length && gunzip->inside)
				return reader_fail(gunzip->reader,
						   "the gzip data is cut short");
			if (!length)
				break;
			stream->next_in = block;
			stream->avail_in = length;
		}
		if (inflate_some(gunzip))
			return -1;
	}
	return size - stream->avail_out;
}

void gunzip_close(struct gunzip *gunzip)
{
	if (gunzip)
		inflateEnd(&gunzip->stream);
	free(gunzip);
}
