// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "message.h"
#include "output.h"

static const char *name;
/* The command writes to @stream. It is @file, or compresses into it. */
static FILE *stream, *file;
/* @draft is renamed to @target at the commit. It is empty if there is none. */
static char draft[PATH_MAX + 32];
static char *target;

static _Noreturn void cannot_write(void)
{
	die("cannot write %s: %m", name);
}

/* "-" stands for the file that is open as @fd. */
static bool is_file(const struct stat *one, const char *path, int fd)
{
	struct stat other;

	if (strcmp(path, "-") ? stat(path, &other) : fstat(fd, &other))
		return false;
	return one->st_dev == other.st_dev && one->st_ino == other.st_ino;
}

static mode_t default_mode(void)
{
	mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

/* The draft lies beside the target, since a rename cannot cross mounts. */
static FILE *open_draft(const struct stat *old)
{
	int fd;

	if (old && access(name, W_OK))
		return NULL;
	target = old ? realpath(name, NULL) : strdup(name);
	if (!target)
		return NULL;
	snprintf(draft, sizeof(draft), "%s/.concds-XXXXXX",
		 dirname(strdupa(target)));
	fd = mkstemp(draft);
	if (fd < 0) {
		draft[0] = 0;
		return NULL;
	}
	atexit(output_discard);

	/* Not every user may give a file away, nor has every mount modes. */
	if (old && fchown(fd, old->st_uid, old->st_gid))
		errno = 0;
	fchmod(fd, old ? old->st_mode & 0777 : default_mode());
	return fdopen(fd, "w");
}

void output_protect(const char *input)
{
	struct stat old;

	if (name && input && strcmp(name, "-") && !stat(name, &old) &&
	    S_ISREG(old.st_mode) && is_file(&old, input, STDIN_FILENO))
		misuse("--output would replace the input, %s", name);
}

static FILE *open_stream(const char *input)
{
	struct stat old;

	if (!strcmp(name, "-"))
		return stdout;
	if (stat(name, &old))
		return errno == ENOENT ? open_draft(NULL) : NULL;
	if (is_file(&old, "-", STDOUT_FILENO))
		return stdout;
	if (!S_ISREG(old.st_mode))
		return fopen(name, "w");
	output_protect(input);
	return open_draft(&old);
}

static ssize_t write_compressed(void *gzip, const char *bytes, size_t size)
{
	return gzfwrite(bytes, 1, size, gzip);
}

static int close_compressed(void *gzip)
{
	return gzclose(gzip) == Z_OK ? 0 : EOF;
}

static FILE *open_compressor(void)
{
	const cookie_io_functions_t functions = {
		.write = write_compressed,
		.close = close_compressed,
	};
	gzFile gzip = gzdopen(dup(fileno(file)), "w");

	return gzip ? fopencookie(gzip, "w", functions) : NULL;
}

static bool asks_for_gzip(void)
{
	const char *extension = strrchr(name, '.');

	return file != stdout && extension && !strcasecmp(extension, ".gz");
}

void output_open(const char *path, const char *input)
{
	if (!path)
		return;
	name = path;
	file = open_stream(input);
	stream = file && asks_for_gzip() ? open_compressor() : file;
	if (!stream)
		cannot_write();
}

FILE *output_stream(void)
{
	return stream;
}

void output_commit(void)
{
	if (!stream)
		return;
	if (fflush(stream) || ferror(stream))
		cannot_write();
	if (stream != file && fclose(stream))
		cannot_write();
	stream = file;
	if (!draft[0])
		return;
	if (fsync(fileno(file)) || rename(draft, target))
		cannot_write();
	draft[0] = 0;
}

void output_discard(void)
{
	if (draft[0])
		unlink(draft);
}
