/* SPDX-License-Identifier: GPL-2.0-only */
/* A file as numbered lines. */
#ifndef CLI_READ_TEXT_H
#define CLI_READ_TEXT_H

#include "field.h"
#include "read.h"
#include "source.h"

/* A line of a METIS file holds all the neighbours of a vertex. */
#define TEXT_MAX_LINE	(1UL << 30)

/**
 * struct text - a window on a file
 * @reader: its @line is the number of the last line returned
 * @decoder: fills @buffer
 * @buffer: grows to hold the longest line
 * @capacity: of @buffer
 * @start: where the next line starts
 * @whole: where the last complete line ends
 * @end: where the text ends
 * @ended: @decoder has no more
 */
struct text {
	struct reader *reader;
	struct decoder *decoder;
	char *buffer;
	size_t capacity;
	size_t start;
	size_t whole;
	size_t end;
	bool ended;
};

#define text_fail(text, ...)	reader_fail((text)->reader, __VA_ARGS__)

int text_open(struct text *text, struct reader *reader);
void text_close(struct text *text);

/*
 * These return 1, 0 at the end of the file, or -1. @line lasts until the next
 * call. text_record() skips the lines that have no field, and takes the first
 * field of the line that it returns.
 */
int text_line(struct text *text, struct line *line);
int text_record(struct text *text, struct line *line, struct field *first);

/*
 * Make @ahead a copy of @text that yields its first lines, at least @size
 * bytes of them, without using them up. It counts them in @counter. Returns 1
 * when they are the whole file, 0 when more follow, or -1.
 */
int text_look_ahead(struct text *text, size_t size, struct text *ahead,
		    struct reader *counter);

/* Fail with "expected @what", and say what @field is instead. */
int text_unexpected(struct text *text, const struct field *field,
		    const char *what);
/* Take a whole number from @line, or fail. */
int text_number(struct text *text, struct line *line, const char *what,
		uint64_t *value);
/* Fail unless @line is used up. */
int text_line_end(struct text *text, struct line *line);
/* Fail when the file's @count of @what is past @limit. */
int text_limit(struct text *text, uint64_t count, uint64_t limit,
	       const char *what);
/* Fail because the file has only @found of the @declared @what. */
int text_too_few(struct text *text, uint64_t found, uint64_t declared,
		 const char *what);
/* Fail because this line holds one more than the @declared @what. */
int text_too_many(struct text *text, uint64_t declared, const char *what);

#endif
