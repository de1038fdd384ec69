/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Pipelines
 *
 * A pipeline takes each item through a parallel stage, and then through a
 * serial stage in the order of submission. Every item that is accepted reaches
 * the serial stage exactly once, also after an error or a cancel. It is in
 * flight until that stage returns.
 *
 * Both stages run in process context and may sleep. They keep the submitter's
 * NOIO and NOFS scope and its memory cgroup, unless it was an interrupt.
 */
#ifndef _CONCDS_PIPELINE_H
#define _CONCDS_PIPELINE_H

#include <linux/list.h>

#include <concds/internal/context.h>
#include <concds/pool.h>

struct concds_pipeline;

/**
 * struct concds_pipeline_item - embed it in its data; it needs no initializing
 */
struct concds_pipeline_item {
	/* private: */
	struct list_head node;
	struct concds_context context;
	int error;
	bool is_ready;
};

/**
 * struct concds_pipeline_attr - what a pipeline does; zero is the default
 * @parallel: Runs for any number of items at once, and returns 0 or an error.
 * @serial: Runs for one item at a time, and sees all that earlier calls of it
 *	and the item's @parallel wrote. It gets what @parallel returned, or
 *	-ECANCELED if that was left out. It may free the item or submit it
 *	again.
 * @arg: passed to both
 * @max_in_flight: The most items that may be in flight. It must not be 0.
 * @mem_reclaim: Keep a thread in reserve, so that items make progress when no
 *	other can be made. Memory reclaim may then wait for them.
 * @pool: whose workers run the stages
 */
struct concds_pipeline_attr {
	int (*parallel)(struct concds_pipeline_item *item, void *arg);
	void (*serial)(struct concds_pipeline_item *item, int error, void *arg);
	void *arg;
	unsigned int max_in_flight;
	bool mem_reclaim;
	struct concds_pool *pool;
};

/**
 * concds_pipeline_create() - make a pipeline
 * @attr: what it does
 *
 * Context: Process context; sleeps.
 * Return: the pipeline, or an ERR_PTR(): -EINVAL if a stage or the bound is
 * missing, or -ENOMEM.
 */
struct concds_pipeline *
concds_pipeline_create(const struct concds_pipeline_attr *attr);

/**
 * concds_pipeline_destroy() - wait until a pipeline is empty, and free it
 * @pipeline: the pipeline, or NULL or an ERR_PTR() to do nothing. Only its own
 *	stages may still submit to it.
 *
 * Context: Process context, outside its stages; sleeps.
 */
void concds_pipeline_destroy(struct concds_pipeline *pipeline);

/**
 * concds_pipeline_submit() - add an item, if there is room
 * @pipeline: the pipeline
 * @item: one that is not in flight, or whose serial stage is the caller
 *
 * Context: Any but NMI. Never sleeps, and needs no memory.
 * Return: 0, or -ENOSPC if the pipeline is full. The item is then untouched.
 */
int concds_pipeline_submit(struct concds_pipeline *pipeline,
			   struct concds_pipeline_item *item);

/**
 * concds_pipeline_submit_wait() - add an item, and wait for room if need be
 * @pipeline: the pipeline
 * @item: one that is not in flight
 *
 * Context: Process context, outside the pipeline's stages; may sleep.
 * Return: 0, or -EINTR after a fatal signal. The item is then untouched.
 */
int concds_pipeline_submit_wait(struct concds_pipeline *pipeline,
				struct concds_pipeline_item *item);

/**
 * concds_pipeline_drain() - wait for the items that were submitted before
 * @pipeline: the pipeline
 *
 * Context: Process context, outside the pipeline's stages; sleeps.
 */
void concds_pipeline_drain(struct concds_pipeline *pipeline);

/**
 * concds_pipeline_cancel() - leave out the parallel stage of waiting items
 * @pipeline: the pipeline
 *
 * This concerns the items that were submitted before, and whose parallel stage
 * has not begun. It does not wait; concds_pipeline_drain() does.
 *
 * Context: Any but NMI, the pipeline's stages included.
 */
void concds_pipeline_cancel(struct concds_pipeline *pipeline);

#endif /* _CONCDS_PIPELINE_H */
