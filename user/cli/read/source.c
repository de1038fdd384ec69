// SPDX-License-Identifier: GPL-2.0-only
/*
 * libarchive undoes bzip2, xz and zstd. zlib sits under it and undoes gzip,
 * because libarchive skips gzip's checksum and so would pass a damaged file.
 * Each hands on unchanged what it does not recognise.
 */
#include <archive.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "read.h"
#include "source.h"

struct source {
	struct reader *reader;
	gzFile file;
	struct archive *archive;
	uint64_t size;
	bool ended;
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

static la_ssize_t read_block(struct archive *archive, void *data,
			     const void **block)
{
	struct source *source = data;
	struct reader *reader = source->reader;
	int length, err;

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
	*block = source->block;
	return length;
}

static int archive_fail(struct source *source)
{
	const char *cause = archive_error_string(source->archive);

	return reader_fail(source->reader, "cannot decompress: %s",
			   cause ?: "the data is damaged or cut short");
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

static int open_archive(struct source *source)
{
	struct archive *archive = archive_read_new();
	struct archive_entry *entry;
	int status;

	if (!archive)
		return reader_fail(source->reader, "out of memory");
	source->archive = archive;
	archive_read_support_filter_bzip2(archive);
	archive_read_support_filter_xz(archive);
	archive_read_support_filter_zstd(archive);
	archive_read_support_format_raw(archive);
	archive_read_support_format_empty(archive);

	if (archive_read_open(archive, source, NULL, read_block, NULL))
		return archive_fail(source);
	status = archive_read_next_header(archive, &entry);
	source->ended = status == ARCHIVE_EOF;
	return status < 0 ? archive_fail(source) : 0;
}

struct source *source_open(struct reader *reader)
{
	struct source *source = calloc(1, sizeof(*source));

	if (!source) {
		reader_fail(reader, "out of memory");
		return NULL;
	}
	source->reader = reader;
	if (!open_file(source) && !open_archive(source))
		return source;
	source_close(source);
	return NULL;
}

ssize_t source_read(struct source *source, char *buffer, size_t size)
{
	size_t done = 0;
	ssize_t length;

	while (done < size && !source->ended) {
		length = archive_read_data(source->archive, buffer + done,
					   size - done);
		if (length < 0)
			return archive_fail(source);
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
	archive_read_free(source->archive);
	if (source->file)
		gzclose(source->file);
	free(source);
}
