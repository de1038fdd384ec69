/* SPDX-License-Identifier: GPL-2.0-only */
/* The queues' groups: our targets, and the papers' experiments. */
#ifndef CLI_PAPERS_QUEUES_H
#define CLI_PAPERS_QUEUES_H

#include "sweep.h"

#define QUEUE_GROUP	"queue"
#define QUEUE_PAPERS	"queue-papers"
#define QUEUE_BFS	"queue-bfs"

/* As papers_have() and papers_run(). */
bool queues_have(const char *name);
void queues_run(const struct sweep *sweep, const char *name);

#endif
