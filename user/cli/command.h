/* SPDX-License-Identifier: GPL-2.0-only */
/* A subcommand is one file in cmd/ and one row of the table in main.c. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "options.h"

#define MAX_OPTIONS	20

/**
 * struct command - a subcommand
 * @name: as typed
 * @operand: what --help calls its operand, or NULL if it takes none
 * @any_operands: it takes any number of operands, and not exactly one
 * @summary: one line
 * @options: those of options.h that it takes, and its own
 * @details: the end of its --help, with examples
 * @run: gets the operands, ended by NULL. It fails by calling die().
 */
struct command {
	const char *name;
	const char *operand;
	bool any_operands;
	const char *summary;
	const struct cli_option *options[MAX_OPTIONS];
	const char *details;
	void (*run)(char **operands);
};

extern const struct command info_command, span_command, bfs_command,
			    sat_command, sort_command, hash_command;
extern const struct command check_command, stat_command, bench_command,
			    predict_command;

#endif
