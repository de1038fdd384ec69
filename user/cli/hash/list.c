// SPDX-License-Identifier: GPL-2.0-only
/*
 * Lists of digests. As with sha256sum, a line that begins with a backslash has
 * escapes in its name.
 */
#include <string.h>

#include "hash/hash.h"

#define FSVERITY_PREFIX "sha256:"

static const char escaped[] = "\\\n\r", letters[] = "\\nr";

void list_write(FILE *list, const struct sums *sums, const char *name)
{
	bool is_fsverity = sums->algorithm == CONCDS_HASH_FSVERITY;

	fprintf(list, is_fsverity ? "%s" FSVERITY_PREFIX "%s " : "%s%s  ",
		strpbrk(name, escaped) ? "\\" : "", sums->digest);
	for (; *name; name++) {
		const char *special = strchr(escaped, *name);

		if (special)
			fprintf(list, "\\%c", letters[special - escaped]);
		else
			fputc(*name, list);
	}
	fputc('\n', list);
}

static bool unescape(char *name)
{
	const char *letter;
	char *to = name;

	for (; *name; name++) {
		if (*name != '\\') {
			*to++ = *name;
			continue;
		}
		letter = *++name ? strchr(letters, *name) : NULL;
		if (!letter)
			return false;
		*to++ = escaped[letter - letters];
	}
	*to = '\0';
	return true;
}

const char *list_parse(char *line, bool *is_fsverity, char **digest,
		       char **name)
{
	bool has_escapes = *line == '\\';
	size_t length;

	line += has_escapes;
	*is_fsverity = !strncmp(line, FSVERITY_PREFIX, strlen(FSVERITY_PREFIX));
	*digest = line + (*is_fsverity ? strlen(FSVERITY_PREFIX) : 0);
	length = strspn(*digest, "0123456789abcdefABCDEF");
	if ((length != HEX_LEN - 1 && (length != 8 || *is_fsverity)) ||
	    (*digest)[length] != ' ')
		return "expected a digest of 8 or 64 hex digits, and a name";
	(*digest)[length] = '\0';
	*name = *digest + length + 1;
	if (!*is_fsverity && (**name == ' ' || **name == '*'))
		++*name;
	if (!**name)
		return "the name is missing";
	return has_escapes && !unescape(*name) ? "bad escape in the name" :
						 NULL;
}
