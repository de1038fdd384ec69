// SPDX-License-Identifier: GPL-2.0-only
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "decode.h"
#include "read.h"

/* UTF-16 can grow by half on its way to UTF-8. */
#define RAW_SIZE	(DECODE_ROOM / 2)
#define TAR_MAGIC_AT	257

/**
 * struct decoder - text on its way from a source
 * @reader: takes the cause of a failure
 * @source: the bytes
 * @encoding: what @iconv converts from, or NULL when nothing needs converting
 * @iconv: see @encoding
 * @after_return: the last character was a carriage return
 * @held: bytes at the start of @raw that are still to be converted
 * @raw: bytes from @source
 */
struct decoder {
	struct reader *reader;
	struct source *source;
	const char *encoding;
	iconv_t iconv;
	bool after_return;
	size_t held;
	char raw[RAW_SIZE];
};

/* UTF-32 comes first: one of its marks starts with one of UTF-16's. */
static const struct byte_order_mark {
	const char *bytes;
	size_t length;
	const char *encoding;
} marks[] = {
	{ "\xff\xfe\0\0", 4, "UTF-32LE" },
	{ "\0\0\xfe\xff", 4, "UTF-32BE" },
	{ "\xff\xfe", 2, "UTF-16LE" },
	{ "\xfe\xff", 2, "UTF-16BE" },
	{ "\xef\xbb\xbf", 3, NULL },
	{}
};

static bool has_at(const struct decoder *decoder, size_t offset,
		   const char *bytes, size_t length)
{
	return decoder->held >= offset + length &&
	       !memcmp(decoder->raw + offset, bytes, length);
}

static const char *take_encoding(struct decoder *decoder)
{
	const struct byte_order_mark *mark;
	char *raw = decoder->raw;

	for (mark = marks; mark->bytes; mark++) {
		if (!has_at(decoder, 0, mark->bytes, mark->length))
			continue;
		decoder->held -= mark->length;
		memmove(raw, raw + mark->length, decoder->held);
		return mark->encoding;
	}
	/* With no mark, UTF-16 shows in the zero halves of ASCII characters. */
	if (decoder->held >= 4 && raw[0] && !raw[1] && raw[2] && !raw[3])
		return "UTF-16LE";
	if (decoder->held >= 4 && !raw[0] && raw[1] && !raw[2] && raw[3])
		return "UTF-16BE";
	return NULL;
}

static ssize_t refill(struct decoder *decoder)
{
	ssize_t length = source_read(decoder->source,
				     decoder->raw + decoder->held,
				     RAW_SIZE - decoder->held);

	if (length > 0)
		decoder->held += length;
	return length;
}

static int start(struct decoder *decoder)
{
	struct reader *reader = decoder->reader;
	const char *encoding;

	decoder->source = source_open(reader);
	if (!decoder->source || refill(decoder) < 0)
		return -1;
	if (has_at(decoder, 0, "PK\3\4", 4))
		return reader_fail(reader, "a zip archive: unpack it first");
	if (has_at(decoder, TAR_MAGIC_AT, "ustar", 5) &&
	    memchr(decoder->raw, 0, TAR_MAGIC_AT))
		return reader_fail(reader, "a tar archive: unpack it first");

	encoding = take_encoding(decoder);
	if (!encoding)
		return 0;
	decoder->iconv = iconv_open("UTF-8", encoding);
	if (decoder->iconv == (iconv_t)-1)
		return reader_fail(reader, "cannot convert from %s: %s",
				   encoding, strerror(errno));
	decoder->encoding = encoding;
	return 0;
}

struct decoder *decoder_open(struct reader *reader)
{
	struct decoder *decoder = calloc(1, sizeof(*decoder));

	if (!decoder) {
		reader_fail(reader, "out of memory");
		return NULL;
	}
	decoder->reader = reader;
	if (!start(decoder))
		return decoder;
	decoder_close(decoder);
	return NULL;
}

/* What stops iconv stays held. If more bytes do not mend it, it is a fault. */
static ssize_t convert(struct decoder *decoder, char *buffer)
{
	size_t room = DECODE_ROOM, length = decoder->held;
	char *in = decoder->raw, *out = buffer;

	if (!decoder->encoding) {
		memcpy(buffer, decoder->raw, length);
		decoder->held = 0;
		return length;
	}
	iconv(decoder->iconv, &in, &decoder->held, &out, &room);
	if (length && out == buffer)
		return reader_fail(decoder->reader,
				   "the %s text is damaged or cut short",
				   decoder->encoding);
	memmove(decoder->raw, in, decoder->held);
	return out - buffer;
}

/* CR, LF and CR LF each end a line. Returns the new length. */
static size_t unify_newlines(struct decoder *decoder, char *text, size_t length)
{
	size_t i, kept = 0;

	if (!decoder->after_return && !memchr(text, '\r', length))
		return length;
	for (i = 0; i < length; i++) {
		char c = text[i];

		text[kept] = c == '\r' ? '\n' : c;
		kept += c != '\n' || !decoder->after_return;
		decoder->after_return = c == '\r';
	}
	return kept;
}

ssize_t decoder_read(struct decoder *decoder, char *buffer)
{
	ssize_t length;

	do {
		if (refill(decoder) < 0)
			return -1;
		length = convert(decoder, buffer);
		if (length <= 0)
			return length;
		length = unify_newlines(decoder, buffer, length);
	} while (!length);
	return length;
}

void decoder_close(struct decoder *decoder)
{
	if (!decoder)
		return;
	if (decoder->encoding)
		iconv_close(decoder->iconv);
	source_close(decoder->source);
	free(decoder);
}
