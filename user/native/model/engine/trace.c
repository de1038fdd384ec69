// SPDX-License-Identifier: GPL-2.0-only
/* The last steps of the schedule, to print with source lines on failure. */
#include <signal.h>
#include <stdarg.h>
#include <unistd.h>

#include "engine.h"

#define STEPS 512

static struct step {
	const char *what;
	const void *p;
	u64 value;
	const void *pc;
	u8 thread, order;
} steps[STEPS];
static unsigned long nr_steps;

bool trace_wanted = true;

void trace_reset(void)
{
	nr_steps = 0;
}

void trace(const char *what, int order, const void *p, u64 value,
	   const void *pc)
{
	steps[nr_steps++ % STEPS] =
		(struct step){ what, p, value, pc, running, order };
}

static FILE *look_up_lines(unsigned long first)
{
	static char command[64 + STEPS * 20];
	char *end = command;

	end += sprintf(end, "addr2line -spfe /proc/%d/exe", getpid());
	for (unsigned long i = first; i < nr_steps; i++)
		end += sprintf(end, " %p", steps[i % STEPS].pc - 1);
	return popen(command, "r");
}

static void print_step(const struct step *step, FILE *lines)
{
	static const char *const orders[] = { "", " acquire", " release",
					      " full" };
	static const char *const threads[RELACY_THREADS] = {
		"main", "rcu", "timer", "1", "2", "3",
	};
	char action[96], line[256] = "";
	int length;

	length = sprintf(action, "%s%s", step->what, orders[step->order]);
	if (step->p)
		sprintf(action + length, " [%p] %#llx", step->p, step->value);
	if (lines && fgets(line, sizeof(line), lines))
		line[strcspn(line, "(\n")] = 0;
	printf("# %5s  %-46s %s\n", threads[step->thread], action, line);
}

static void print_steps(void)
{
	unsigned long first = nr_steps > STEPS ? nr_steps - STEPS : 0;
	FILE *lines = look_up_lines(first);

	for (unsigned long i = first; i < nr_steps; i++)
		print_step(&steps[i % STEPS], lines);
	if (lines)
		pclose(lines);
}

void runner_fail(const char *format, ...)
{
	char why[256];
	va_list args;

	va_start(args, format);
	vsnprintf(why, sizeof(why), format, args);
	va_end(args);
	if (scenario->fails && strstr(why, scenario->fails))
		exit(FAILED_AS_IT_SHOULD);

	if (trace_wanted)
		print_steps();
	printf("# %s: %s, in %s schedule %lu\n", scenario->name, why,
	       is_random ? "random" : "enumerated", schedule_number);
	exit(EXIT_FAILURE);
}

static void crashed(int signal)
{
	runner_fail("%s", strsignal(signal));
}

/* The handler needs a stack of its own if a thread has overrun its one. */
void trace_catch_signals(void)
{
	static char room[1 << 17];
	const stack_t stack = { .ss_sp = room, .ss_size = sizeof(room) };
	const struct sigaction action = {
		.sa_handler = crashed,
		.sa_flags = SA_ONSTACK | SA_RESETHAND,
	};

	sigaltstack(&stack, NULL);
	sigaction(SIGSEGV, &action, NULL);
	sigaction(SIGBUS, &action, NULL);
	sigaction(SIGFPE, &action, NULL);
}
