// SPDX-License-Identifier: GPL-2.0-only
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "input.h"
#include "message.h"
#include "output.h"
#include "progress.h"
#include "report.h"

/* Above any character that getopt_long() returns. */
#define FIRST_OPTION	256

static const struct command *const commands[] = {
	&info_command,
	&span_command,
	&bfs_command,
	&sat_command,
	&sort_command,
	&hash_command,
	&check_command,
	&stat_command,
	&bench_command,
	&predict_command,
	NULL
};

static void print_overview(FILE *to)
{
	const struct command *const *command;

	fputs("Usage: concds COMMAND [OPTION...]\n"
	      "Run parallel jobs on the kernel's concds pool.\n\n", to);
	for (command = commands; *command; command++)
		fprintf(to, "  %-9s%s\n", (*command)->name,
			(*command)->summary);
	fputs("\nExamples:\n"
	      "  concds span torus2d:1000\n"
	      "  concds bfs roads.gr.gz --source 7 --output distances.tsv\n"
	      "  concds sat puzzle.cnf --count --json\n\n"
	      "'concds COMMAND --help' lists a command's options.\n"
	      "'concds --version' prints the version.\n"
	      "Exit status: 0 done, 1 failed, 2 wrong usage.\n", to);
}

static void print_help(const struct command *command)
{
	const struct cli_option *const *option;
	int width;

	printf("Usage: concds %s%s%s [OPTION...]\n%s.\n\n", command->name,
	       command->operand ? " " : "", command->operand ?: "",
	       command->summary);
	for (option = command->options; *option; option++) {
		width = printf("  --%s %s", (*option)->name,
			       (*option)->argument ?: "");
		printf("%*s%s\n", 21 - width, "", (*option)->help);
	}
	printf("\n%s", command->details);
}

static const struct command *find_command(const char *name)
{
	const struct command *const *command;

	for (command = commands; *command; command++)
		if (!strcmp((*command)->name, name))
			return *command;
	if (name[0] == '-')
		misuse("options follow the command; see 'concds --help'");
	misuse("no command '%s'; see 'concds --help'", name);
}

static void refuse_option(const struct command *command, int code,
			  const char *word)
{
	char letter[] = { '-', optopt, 0 };

	if (code == ':')
		misuse("%s needs a value", word);
	if (optopt >= FIRST_OPTION)
		misuse("--%s takes no value",
		       command->options[optopt - FIRST_OPTION]->name);
	misuse("no option '%s'; see 'concds %s --help'", optopt ? letter : word,
	       command->name);
}

/* Returns false if the user wants help instead. */
static bool parse_options(const struct command *command, int argc, char **argv)
{
	struct option table[MAX_OPTIONS + 1] = { { "help", .val = 'h' } };
	const char *letters = ":h";
	int i, code;

	for (i = 0; command->options[i]; i++) {
		if (command->options[i] == &option_output)
			letters = ":ho:";
		table[i + 1].name = command->options[i]->name;
		table[i + 1].has_arg = !!command->options[i]->argument;
		table[i + 1].val = FIRST_OPTION + i;
	}
	while ((code = getopt_long(argc, argv, letters, table, NULL)) != -1) {
		if (code == 'h')
			return false;
		if (code == 'o')
			option_output.set(optarg);
		else if (code < FIRST_OPTION)
			refuse_option(command, code, argv[optind - 1]);
		else
			command->options[code - FIRST_OPTION]->set(optarg);
	}
	return true;
}

/* The kernel cancels a process's jobs when it dies, so dying is enough. */
static void tidy_and_die(int number)
{
	progress_clear();
	output_discard();
	signal(number, SIG_DFL);
	raise(number);
}

static void catch_signals(void)
{
	static const int fatal[] = {
		SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXFSZ, 0
	};
	const int *number;

	for (number = fatal; *number; number++)
		if (signal(*number, tidy_and_die) == SIG_IGN)
			signal(*number, SIG_IGN);
}

static void run(const struct command *command, int argc, char **argv)
{
	int wanted = !!command->operand;

	if (!parse_options(command, argc, argv)) {
		print_help(command);
		return;
	}
	if (!command->any_operands && argc - optind < wanted)
		misuse("missing %s; see 'concds %s --help'", command->operand,
		       command->name);
	if (!command->any_operands && argc - optind > wanted)
		misuse("extra operand '%s'", argv[optind + wanted]);

	catch_signals();
	output_open(settings.output, argv[optind]);
	command->run(argv + optind);
	output_commit();
	input_report();
	report_print();
}

int main(int argc, char **argv)
{
	static const char *const pleas[] = { "--help", "-h", "help", NULL };

	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--version"))
		puts("concds " VERSION);
	else if (find_name(pleas, argv[1]) < 0)
		run(find_command(argv[1]), argc - 1, argv + 1);
	else if (argc > 2)
		print_help(find_command(argv[2]));
	else
		print_overview(stdout);

	if (fflush(stdout) || ferror(stdout))
		die("cannot write to standard output: %m");
	return EXIT_SUCCESS;
}
