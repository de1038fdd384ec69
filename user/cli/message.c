// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "message.h"
#include "progress.h"

#define MESSAGE_MAX	8192

/* Names and fields are the user's: they must not steer the terminal. */
static void put_line(const char *prefix, const char *text)
{
	char escaped[4 * MESSAGE_MAX], *p = escaped;

	for (; *text; text++) {
		if (iscntrl((unsigned char)*text))
			p += sprintf(p, "\\x%02x", *text);
		else
			*p++ = *text;
	}
	*p = 0;
	progress_clear();
	fprintf(stderr, "%s%s\n", prefix, escaped);
}

static void vnote(const char *format, va_list args)
{
	char text[MESSAGE_MAX];

	vsnprintf(text, sizeof(text), format, args);
	put_line("concds: ", text);
}

void note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vnote(format, args);
	va_end(args);
}

void die(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vnote(format, args);
	va_end(args);
	exit(EXIT_FAILURE);
}

void misuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vnote(format, args);
	va_end(args);
	exit(EXIT_USAGE);
}

void die_at(const char *file, uint64_t line, const char *cause)
{
	char text[MESSAGE_MAX];

	if (!line)
		die("%s: %s", file, cause);
	snprintf(text, sizeof(text), "%s:%" PRIu64 ": %s", file, line, cause);
	put_line("", text);
	exit(EXIT_FAILURE);
}

void *must(void *allocated)
{
	if (!allocated)
		die("out of memory");
	return allocated;
}
