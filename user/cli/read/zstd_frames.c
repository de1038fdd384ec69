// SPDX-License-Identifier: GPL-2.0-only
/* The layout is that of RFC 8878, section 3.1. */
#include "zstd_frames.h"

#define FRAME_MAGIC	0xfd2fb528
/* With any value in its low four bits. */
#define SKIPPABLE_MAGIC	0x184d2a50
#define REPEAT_BLOCK	1

static void take_descriptor(struct zstd_frames *frames, uint32_t descriptor)
{
	static const uint8_t dictionary_bytes[] = { 0, 1, 2, 4 };
	unsigned int size_flag = descriptor >> 6;
	bool single_segment = descriptor & 0x20;

	frames->has_checksum = descriptor & 4;
	frames->skip = !single_segment + dictionary_bytes[descriptor & 3] +
		       (size_flag ? 1 << size_flag : single_segment);
}

static enum zstd_part take_part(struct zstd_frames *frames, uint32_t value)
{
	switch (frames->part) {
	case ZSTD_MAGIC:
		if ((value & ~0xfU) == SKIPPABLE_MAGIC)
			return ZSTD_SKIPPABLE_SIZE;
		return value == FRAME_MAGIC ? ZSTD_DESCRIPTOR : ZSTD_UNKNOWN;
	case ZSTD_SKIPPABLE_SIZE:
		frames->skip = value;
		return ZSTD_MAGIC;
	case ZSTD_DESCRIPTOR:
		take_descriptor(frames, value);
		return ZSTD_BLOCK_HEADER;
	default:
		frames->skip =
			(value >> 1 & 3) == REPEAT_BLOCK ? 1 : value >> 3;
		if (!(value & 1))
			return ZSTD_BLOCK_HEADER;
		frames->skip += 4 * frames->has_checksum;
		return ZSTD_MAGIC;
	}
}

size_t zstd_frames_pass(struct zstd_frames *frames, const void *bytes,
			size_t length)
{
	static const unsigned int sizes[] = { 4, 4, 1, 3 };
	const uint8_t *data = bytes;
	size_t at = 0;

	while (frames->part < ZSTD_PADDING) {
		if (frames->skip >= length - at) {
			frames->skip -= length - at;
			return length;
		}
		at += frames->skip;
		frames->skip = 0;
		if (frames->part == ZSTD_MAGIC && !frames->length &&
		    !data[at]) {
			frames->part = ZSTD_PADDING;
			break;
		}
		frames->value |= (uint32_t)data[at++] << (8 * frames->length++);
		if (frames->length < sizes[frames->part])
			continue;
		frames->part = take_part(frames, frames->value);
		frames->value = 0;
		frames->length = 0;
	}
	return frames->part == ZSTD_PADDING ? at : length;
}
