// SPDX-License-Identifier: GPL-2.0-only
#include <linux/err.h>

#include "dev/structure.h"
#include "lib/alloc.h"
#include "queue/kind.h"

static_assert(CONCDS_HEURISTIC_PROGRESS == CONCDS_QUEUE_PROGRESS);
static_assert(CONCDS_HEURISTIC_LENGTH == CONCDS_QUEUE_LENGTH);

static int check_range(struct concds_call *call, const char *what, u32 value,
		       u32 max)
{
	if (value <= max)
		return 0;
	return concds_refuse(call->why, -E2BIG, "%s is %u; the limit is %u",
			     what, value, max);
}

static bool is_strict(const char *kind)
{
	return concds_queue_find(kind)->drained;
}

static int check_params(struct concds_call *call,
			const struct concds_queue_params *params)
{
	const char *partial = params->partial_kind;
	int err = concds_check_kind(call, CONCDS_FAMILY_QUEUE, partial);

	if (err)
		return err;
	if (*partial && !is_strict(partial))
		return concds_refuse(call->why, -EINVAL,
			"partials must be strict, and %s is not", partial);
	if (params->heuristic > CONCDS_HEURISTIC_LENGTH)
		return concds_refuse(call->why, -EINVAL, "unknown heuristic %u",
				     params->heuristic);
	return check_range(call, "partials", params->partials,
			   CONCDS_QUEUE_MAX_PARTIALS) ?:
	       check_range(call, "choices", params->choices,
			   CONCDS_QUEUE_MAX_CHOICES) ?:
	       check_range(call, "stickiness", params->stickiness,
			   CONCDS_QUEUE_MAX_STICKINESS);
}

static void *queue_create(struct concds_call *call,
			  struct concds_structure *structure, const char *kind)
{
	struct concds_queue_params params;
	struct concds_queue_attr attr;
	int err = concds_structure_params(call, &params, sizeof(params)) ?:
		  check_params(call, &params);

	if (err)
		return ERR_PTR(err);
	attr = (struct concds_queue_attr){
		.kind = kind,
		.max_bytes = structure->max_bytes,
		.capacity = params.capacity,
		.partials = params.partials,
		.partial_kind = *params.partial_kind ? params.partial_kind :
						       NULL,
		.choices = params.choices,
		.heuristic = params.heuristic,
		.stickiness = params.stickiness,
	};
	structure->capacity = attr.capacity;
	return concds_queue_create(&attr);
}

static void queue_destroy(void *queue)
{
	concds_queue_destroy(queue);
}

static int queue_put(void *queue, const void *items, unsigned int count)
{
	return concds_enqueue(queue, items, count, GFP_MAY_FAIL);
}

static int queue_get(struct concds_handle *handle, void *items,
		     unsigned int max)
{
	return concds_dequeue(handle->structure->state, items, max);
}

const struct concds_family concds_queue_family = {
	.name = "queue",
	.ops = CONCDS_QUEUE_OPS,
	.item_size = sizeof(u64),
	.invalid = "a value above CONCDS_MAX_VALUE",
	.full = "the queue is at its capacity",
	.kind = concds_queue_kind,
	.create = queue_create,
	.destroy = queue_destroy,
	.put = queue_put,
	.get = queue_get,
};
