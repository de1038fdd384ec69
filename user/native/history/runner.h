/* SPDX-License-Identifier: GPL-2.0-only */
/* What a trial needs of the program that runs it: the model, or stress. */
#ifndef HISTORY_RUNNER_H
#define HISTORY_RUNNER_H

#include <err.h>

#include "history.h"

/* A number below @count, which follows from the seed. First thread only. */
unsigned int runner_pick(unsigned int count);
/* Stamp an event. Without @fenced, these order nothing. */
void runner_called(struct event *event, bool fenced);
void runner_returned(struct event *event, bool fenced);

void runner_fail(const char *format, ...)
	__attribute__((__noreturn__, __format__(printf, 1, 2)));

#define expect(condition)						\
	((condition) ? (void)0 :					\
		       runner_fail("%s:%d: expected %s", __FILE_NAME__,	\
				   __LINE__, #condition))

/* Run @fn in a new thread, to be waited for with kthread_stop(). */
static inline struct task_struct *spawn(int (*fn)(void *data), void *data)
{
	struct task_struct *task = shim_kthread_create(fn, data);

	expect(!IS_ERR(task));
	wake_up_process(task);
	return task;
}

/* The value of a runner's option. */
static inline unsigned long parse_number(const char *text)
{
	char *end;
	long value = strtol(text, &end, 10);

	if (end == text || *end || value < 0)
		errx(2, "'%s' is not a number from 0 up", text);
	return value;
}

#endif /* HISTORY_RUNNER_H */
