/* SPDX-License-Identifier: GPL-2.0-only */
/* The names of a graph's vertices, numbered in the order of their first use. */
#ifndef CLI_READ_NAMES_H
#define CLI_READ_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NAME_MAX_BYTES	4096

struct names;

struct names *names_create(void);
void names_free(struct names *names);

/*
 * Return the number of a name of up to NAME_MAX_BYTES, which is added if it is
 * new, or -1 if memory runs out. One that is not UTF-8 is taken as
 * Windows-1252.
 */
int64_t names_add(struct names *names, const char *text, size_t length);
/* No name will be added. This frees what only names_add() needs. */
void names_seal(struct names *names);

uint32_t names_count(const struct names *names);
/* Whether any name was not UTF-8. */
bool names_were_converted(const struct names *names);
const char *names_get(const struct names *names, uint32_t number);

#endif
