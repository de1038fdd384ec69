/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Workspaces
 *
 * Scratch state for the bodies of loops and the stages of pipelines, such as a
 * compressor's. Per-CPU data will not do for that, since a body may sleep or be
 * preempted, and another then runs on its CPU. A workspace is its holder's
 * alone until it is put back.
 *
 * One is made with the set. Another is made only when all are held, so there
 * are never more than have been in use at once.
 */
#ifndef _CONCDS_WORKSPACE_H
#define _CONCDS_WORKSPACE_H

#include <linux/types.h>

struct concds_workspaces;

/**
 * struct concds_workspace_attr - how to make a workspace; zero is the default
 * @size: its bytes, which are zero at first. It must not be 0.
 * @init: if not NULL, prepares a new one, and returns 0 or a negative errno
 * @exit: if not NULL, undoes @init
 * @arg: passed to @init and @exit
 */
struct concds_workspace_attr {
	size_t size;
	int (*init)(void *workspace, void *arg);
	void (*exit)(void *workspace, void *arg);
	void *arg;
};

/**
 * concds_workspaces_create() - make a set of workspaces
 * @attr: what they are
 *
 * Context: Process context; sleeps.
 * Return: the set, or an ERR_PTR(): -EINVAL for a size of 0 or above INT_MAX,
 * -ENOMEM, or the error of &concds_workspace_attr.init.
 */
struct concds_workspaces *
concds_workspaces_create(const struct concds_workspace_attr *attr);

/**
 * concds_workspaces_destroy() - free a set, none of whose workspaces is held
 * @set: the set, or NULL or an ERR_PTR() to do nothing
 *
 * Context: Process context; sleeps.
 */
void concds_workspaces_destroy(struct concds_workspaces *set);

/**
 * concds_workspace_get() - take a workspace, as its last holder left it
 * @set: the set, of which the caller holds none
 *
 * A new one is made without I/O. If that fails, this waits for one to be put
 * back, so it may be used under memory reclaim. A holder must therefore not
 * wait for anything that takes a workspace of the same set.
 *
 * Context: Process context; may sleep.
 * Return: the workspace, never NULL.
 */
void *concds_workspace_get(struct concds_workspaces *set);

/**
 * concds_workspace_put() - put a workspace back
 * @set: the set that it came from
 * @workspace: the workspace
 *
 * Context: Process context.
 */
void concds_workspace_put(struct concds_workspaces *set, void *workspace);

#endif /* _CONCDS_WORKSPACE_H */
