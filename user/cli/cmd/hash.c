// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"
#include "hash/hash.h"
#include "message.h"
#include "output.h"
#include "raw.h"
#include "read/utf8.h"
#include "report.h"

#define DEFAULT_BLOCK	(1UL << 20)
/* A digest, and a name of PATH_MAX bytes that all need an escape. */
#define MAX_LINE	8400

static uint32_t algorithm = CONCDS_HASH_CRC32C;
static uint64_t block_size;
static bool check;
/* Over all files. */
static struct sums total;

static void set_algorithm(const char *value)
{
	static const char *const names[] = {
		"crc32c", "sha256", "fsverity", NULL
	};
	static const uint32_t numbers[] = {
		CONCDS_HASH_CRC32C, CONCDS_HASH_SHA256, CONCDS_HASH_FSVERITY
	};

	algorithm = numbers[choose_name(names, value, "algorithm")];
}

static const struct cli_option option_algorithm = {
	"algorithm", "NAME", "crc32c, the default, sha256 or fsverity",
	set_algorithm
};

static void set_block_size(const char *value)
{
	static const char *const units[] = { "", "K", "M", "G", NULL };
	const char *rest = parse_number(value, &block_size);
	int unit = rest ? find_name(units, rest) : -1;

	if (unit < 0 || !block_size ||
	    block_size > CONCDS_HASH_MAX_BLOCK >> 10 * unit)
		misuse("--block-size takes bytes from 1 to 1G, such as 4096 or 64K, not '%s'",
		       value);
	block_size <<= 10 * unit;
}

static const struct cli_option option_block_size = {
	"block-size", "SIZE", "for sha256, such as 4096 or 64K; by default 1M",
	set_block_size
};

static void set_check(const char *unused)
{
	check = true;
}

static const struct cli_option option_check = {
	"check", NULL, "each FILE is a list of digests and names to check",
	set_check
};

/* The caller frees the digests. */
static struct sums sums_of(const char *path, uint32_t kind)
{
	struct sums sums = { kind,
			     kind == CONCDS_HASH_SHA256 ? block_size : 0 };

	hash_file(&sums, path);
	total.result = sums.result;
	total.bytes += sums.bytes;
	total.nanoseconds += sums.nanoseconds;
	return sums;
}

static void report_blocks(const struct sums *sums)
{
	struct json_object *list = must(json_object_new_array());
	char hex[HEX_LEN];

	for (size_t i = 0; i < sums->blocks; i++) {
		hex_of(sums->digests[i], hex);
		if (settings.json)
			list_append(list, json_object_new_string(hex));
		if (output_stream())
			fprintf(output_stream(), "%s\n", hex);
	}
	report_count("block_size", block_size);
	report_json("blocks", list);
	report_row("blocks", "%zu", sums->blocks);
}

static void hash_one(const char *path)
{
	struct sums sums = sums_of(path, algorithm);

	report_text("digest", sums.digest);
	if (algorithm == CONCDS_HASH_SHA256)
		report_blocks(&sums);
	else if (output_stream())
		fprintf(output_stream(), "%s\n", sums.digest);
	free(sums.digests);
}

static struct json_object *json_name(const char *name)
{
	size_t length = strlen(name);
	struct json_object *text;
	char *converted;

	if (is_utf8(name, length))
		return must(json_object_new_string(name));
	converted = must(malloc(UTF8_GROWTH * length));
	length = utf8_from_legacy(converted, name, length);
	text = must(json_object_new_string_len(converted, length));
	free(converted);
	return text;
}

static void hash_several(char **paths)
{
	struct json_object *files = must(json_object_new_array());

	for (; *paths; paths++) {
		struct json_object *file = must(json_object_new_object());
		struct sums sums = sums_of(*paths, algorithm);

		object_set(file, "name", json_name(*paths));
		object_set(file, "digest",
			   must(json_object_new_string(sums.digest)));
		object_set(file, "bytes",
			   must(json_object_new_uint64(sums.bytes)));
		list_append(files, file);
		list_write(output_stream() ?: report_table(), &sums, *paths);
		free(sums.digests);
	}
	report_json("files", files);
}

/* Return whether the file is as its line says. */
static bool check_line(const struct raw *list, uint64_t number, char *line)
{
	char *digest, *name;
	struct stat status;
	struct sums sums;
	bool is_fsverity;
	const char *cause = list_parse(line, &is_fsverity, &digest, &name);
	uint32_t kind = is_fsverity ? CONCDS_HASH_FSVERITY : algorithm;

	if (cause)
		die_at(list->name, number, cause);
	if (strlen(digest) < HEX_LEN - 1)
		kind = CONCDS_HASH_CRC32C;
	else if (kind == CONCDS_HASH_CRC32C)
		die_at(list->name, number,
		       "for this digest, give --algorithm sha256 or fsverity");

	if (access(name, R_OK) || stat(name, &status))
		cause = strerror(errno);
	else if (S_ISDIR(status.st_mode))
		cause = strerror(EISDIR);
	if (!cause) {
		sums = sums_of(strcmp(name, "-") ? name : "./-", kind);
		free(sums.digests);
		if (strcasecmp(sums.digest, digest))
			cause = "the digest differs";
	}
	if (cause)
		note("%s: %s", name, cause);
	return !cause;
}

static void check_list(const char *path, uint64_t *checked, uint64_t *failed)
{
	static char line[MAX_LINE];
	uint64_t number = 0;
	struct raw list;

	raw_open(&list, path);
	while (fgets(line, sizeof(line), list.file)) {
		char *start = line;

		if (!number++ && !strncmp(line, "\xef\xbb\xbf", 3))
			start += 3;
		if (!strchr(line, '\n') && !feof(list.file))
			die_at(list.name, number,
			       "the line is too long, or has a null byte");
		start[strcspn(start, "\r\n")] = '\0';
		if (!*start || *start == '#')
			continue;
		++*checked;
		*failed += !check_line(&list, number, start);
	}
	if (ferror(list.file))
		die_at(list.name, 0, strerror(errno));
	fclose(list.file);
}

static void check_lists(char **paths)
{
	uint64_t checked = 0, failed = 0;

	for (; *paths; paths++)
		check_list(*paths, &checked, &failed);
	if (!checked)
		die("the list names no file");
	if (failed)
		die("%llu of %llu files failed the check",
		    (unsigned long long)failed, (unsigned long long)checked);
	report_count("checked", checked);
}

static void run_hash(char **operands)
{
	if (!*operands)
		misuse("missing FILE; see 'concds hash --help'");
	if (block_size && algorithm != CONCDS_HASH_SHA256)
		misuse("--block-size needs --algorithm sha256");
	if (check && settings.output)
		misuse("--check has no --output");
	block_size = block_size ?: DEFAULT_BLOCK;
	for (char **path = operands + 1; *path; path++)
		output_protect(*path);

	if (check)
		check_lists(operands);
	else if (operands[1])
		hash_several(operands);
	else
		hash_one(*operands);
	report_text("driver", total.result.driver);
	report_count("bytes", total.bytes);
	report_seconds(total.nanoseconds);
}

const struct command hash_command = {
	.name = "hash",
	.operand = "FILE...",
	.any_operands = true,
	.summary = "Compute CRC32C, SHA-256 or fs-verity digests of files",
	.options = {
		&option_algorithm, &option_block_size, &option_check,
		&option_json, &option_output, &option_cpus, &option_via
	},
	.details =
		"FILE, or - for stdin, is hashed as it is, compressed or not.\n"
		"fsverity gives what 'fsverity digest' does. With sha256, --output\n"
		"has each block's digest. The digest shown is the SHA-256 of those,\n"
		"and so is not sha256sum's. With several files, --output has a list\n"
		"of digests and names, which --check reads.\n\n"
		"Examples:\n"
		"  concds hash disk.img\n"
		"  concds hash *.iso --algorithm fsverity --output sums\n"
		"  concds hash --check sums\n",
	.run = run_hash,
};
