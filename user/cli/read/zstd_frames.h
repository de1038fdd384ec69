/* SPDX-License-Identifier: GPL-2.0-only */
/* Find where the frames of a zstd file end and its padding begins. */
#ifndef CLI_READ_ZSTD_FRAMES_H
#define CLI_READ_ZSTD_FRAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum zstd_part {
	ZSTD_MAGIC,
	ZSTD_SKIPPABLE_SIZE,
	ZSTD_DESCRIPTOR,
	ZSTD_BLOCK_HEADER,
	ZSTD_PADDING,
	/* Not zstd, or damaged, which is for the decompressor to say. */
	ZSTD_UNKNOWN,
};

/**
 * struct zstd_frames - all zeroes is the start of a file
 * @part: what is read next
 * @skip: bytes that come before it
 * @value: its bytes so far
 * @length: how many
 * @has_checksum: this frame ends with one
 */
struct zstd_frames {
	enum zstd_part part;
	uint64_t skip;
	uint32_t value;
	unsigned int length;
	bool has_checksum;
};

/* Follow the file's next bytes. Return how many come before any padding. */
size_t zstd_frames_pass(struct zstd_frames *frames, const void *bytes,
			size_t length);

#endif
