// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "input.h"
#include "message.h"
#include "progress.h"
#include "raw.h"

void raw_open(struct raw *raw, const char *path)
{
	struct stat status;

	*raw = (struct raw){ .name = input_name(path) };
	raw->file = strcmp(path, "-") ? fopen(path, "r") : stdin;
	if (!raw->file || fstat(fileno(raw->file), &status))
		die_at(raw->name, 0, strerror(errno));
	if (S_ISREG(status.st_mode))
		raw->size = status.st_size;
}

size_t raw_read(struct raw *raw, void *buffer, size_t size)
{
	size_t length = fread(buffer, 1, size, raw->file);

	if (ferror(raw->file))
		die_at(raw->name, 0, strerror(errno));
	raw->done += length;
	progress_update(raw->done, raw->size);
	return length;
}
