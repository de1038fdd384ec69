// SPDX-License-Identifier: GPL-2.0-only
/* A structure's life: its memory and its descriptors. */
#include <linux/anon_inodes.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/poll.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include <concds/deque.h>

#include "dev/structure.h"
#include "dev/wait.h"
#include "lib/alloc.h"

/*
 * The memory that no budget counts, rounded up. A handle has a file, and
 * perhaps a thief. A structure has its own state, its budget's and perhaps a
 * combiner's.
 */
#define HANDLE_BYTES	SZ_1K
#define STRUCTURE_BYTES	SZ_2K

static const struct concds_family *const families[] = {
	[CONCDS_FAMILY_DEQUE] = &concds_deque_family,
	[CONCDS_FAMILY_QUEUE] = &concds_queue_family,
#ifdef CONFIG_CONCDS_SETS
	[CONCDS_FAMILY_SET] = &concds_set_family,
	[CONCDS_FAMILY_PQUEUE] = &concds_pqueue_family,
	[CONCDS_FAMILY_CONNECTIVITY] = &concds_connectivity_family,
#endif
};

const struct concds_family *concds_find_family(u32 number)
{
	if (number >= ARRAY_SIZE(families))
		return NULL;
	return families[array_index_nospec(number, ARRAY_SIZE(families))];
}

static void free_structure(struct kref *ref)
{
	struct concds_structure *structure =
		container_of(ref, struct concds_structure, ref);

	if (structure->state)
		structure->family->destroy(structure->state);
	concds_quota_give(structure->quota, CONCDS_BYTES, STRUCTURE_BYTES);
	concds_account_put(structure->account);
	concds_quota_put(structure->quota);
	kfree(structure);
}

static void free_handle(struct concds_handle *handle)
{
	concds_thief_destroy(handle->thief);
	concds_quota_give_one(handle->file.quota, CONCDS_HANDLES, HANDLE_BYTES);
	kref_put(&handle->structure->ref, free_structure);
	kfree(handle);
}

static int handle_release(struct inode *inode, struct file *filp)
{
	free_handle(to_handle(filp->private_data));
	return 0;
}

bool concds_handle_has_items(const struct concds_handle *handle)
{
	const struct concds_structure *structure = handle->structure;
	long puts = atomic_long_read(&structure->puts);

	if (structure->repeats)
		return puts != READ_ONCE(handle->empty_at);
	return puts - atomic_long_read(&structure->gets) > 0;
}

/* A get may be counted before the put of its item is. */
static long length_of(const struct concds_structure *structure)
{
	long length = atomic_long_read(&structure->puts) -
		      atomic_long_read(&structure->gets);

	return max(length, 0L);
}

int concds_op_length(struct concds_call *call)
{
	long length = length_of(to_handle(call->file)->structure);

	return min_t(long, length, INT_MAX);
}

bool concds_has_room(const struct concds_structure *structure)
{
	return !structure->capacity ||
	       length_of(structure) < structure->capacity;
}

void concds_wake_one(struct wait_queue_head *head, __poll_t events)
{
	/* Its barrier pairs with concds_wait_over() and handle_poll(). */
	if (wq_has_sleeper(head))
		wake_up_poll(head, events);
}

int concds_refuse_shut_down(struct concds_call *call)
{
	return concds_refuse(call->why, -EPIPE, "the %s has been shut down",
			     call->file->name);
}

static __poll_t handle_poll(struct file *filp, poll_table *table)
{
	struct concds_handle *handle = to_handle(filp->private_data);
	struct concds_structure *structure = handle->structure;
	__poll_t events = 0;

	poll_wait(filp, &structure->readers, table);
	if (structure->capacity)
		poll_wait(filp, &structure->writers, table);
	/*
	 * Either a waker sees us on the wait queue, or we see its counts. Pairs
	 * with wq_has_sleeper() in concds_wake_one().
	 */
	smp_mb();
	/* As on a socket that is shut down, neither call would wait. */
	if (concds_is_finished(structure))
		return EPOLLHUP | EPOLLIN | EPOLLRDNORM | EPOLLOUT |
		       EPOLLWRNORM;
	if (concds_handle_has_items(handle))
		events |= EPOLLIN | EPOLLRDNORM;
	if (handle->file.ops & CONCDS_OP_BIT(PUT) && concds_has_room(structure))
		events |= EPOLLOUT | EPOLLWRNORM;
	return events;
}

static const struct file_operations handle_fops = {
	.owner = THIS_MODULE,
	.flush = concds_waits_flush,
	.release = handle_release,
	.poll = handle_poll,
	.unlocked_ioctl = concds_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.uring_cmd = concds_uring_cmd,
};

static struct concds_handle *new_handle(struct concds_call *call,
					struct concds_structure *structure,
					const char *name, u32 ops)
{
	struct concds_quota *quota = structure->quota;
	struct concds_handle *handle;
	int err;

	err = concds_quota_take_one(quota, CONCDS_HANDLES, HANDLE_BYTES,
				    call->why);
	if (err)
		return ERR_PTR(err);
	handle = concds_zalloc(sizeof(*handle));
	if (!handle) {
		concds_quota_give_one(quota, CONCDS_HANDLES, HANDLE_BYTES);
		return ERR_PTR(-ENOMEM);
	}
	concds_file_init(&handle->file, name, ops, quota);
	kref_get(&structure->ref);
	handle->structure = structure;
	return handle;
}

/* Return a descriptor or an error. In both cases this takes over @handle. */
static int install(struct concds_call *call, struct concds_handle *handle)
{
	int fd = anon_inode_getfd("[concds]", &handle_fops, &handle->file,
				  O_RDWR | O_CLOEXEC);

	if (fd < 0)
		free_handle(handle);
	if (fd == -EMFILE)
		return concds_refuse(call->why, fd,
			"the process has all the descriptors that it may (RLIMIT_NOFILE)");
	return fd;
}

int concds_structure_params(struct concds_call *call, void *to, size_t size)
{
	return concds_get_struct(call, "parameters", to, size,
				 call->req.create.spec.params);
}

int concds_structure_no_memory(struct concds_call *call,
			       const struct concds_structure *structure)
{
	const char *name = structure->family->name;

	if (structure->max_bytes)
		concds_refuse(call->why, -ENOMEM,
			      "the %s's limit is %zu bytes (max_bytes), or memory has run out",
			      name, structure->max_bytes);
	else
		concds_refuse(call->why, -ENOMEM, "no memory for the %s", name);
	return concds_quota_blame(structure->account, -ENOMEM, call->why);
}

static int build(struct concds_call *call, struct concds_structure *structure)
{
	const struct concds_family *family = structure->family;
	const char *kind = call->req.create.spec.kind;
	struct concds_account_scope scope;
	struct concds_handle *handle;
	void *state;

	handle = new_handle(call, structure, family->name, family->ops);
	if (IS_ERR(handle))
		return PTR_ERR(handle);
	concds_account_enter(&scope, structure->account);
	state = family->create(call, structure, *kind ? kind : NULL);
	concds_account_leave(&scope);
	if (!IS_ERR(state)) {
		structure->state = state;
		return install(call, handle);
	}
	free_handle(handle);
	if (PTR_ERR(state) == -ENOMEM)
		return concds_structure_no_memory(call, structure);
	return PTR_ERR(state);
}

int concds_op_create(struct concds_call *call)
{
	const struct concds_structure_spec *spec = &call->req.create.spec;
	const struct concds_family *family = concds_find_family(spec->family);
	int ret = concds_check_reserved(call, spec->reserved);
	struct concds_quota *quota = call->file->quota;
	struct concds_structure *structure;

	if (ret)
		return ret;
	if (!family)
		return concds_refuse(call->why, -EINVAL, "unknown family %u",
				     spec->family);
	ret = concds_check_kind(call, spec->family, spec->kind);
	if (ret)
		return ret;

	ret = concds_quota_take(quota, CONCDS_BYTES, STRUCTURE_BYTES,
				call->why);
	if (ret)
		return ret;
	structure = concds_zalloc(sizeof(*structure));
	if (!structure) {
		concds_quota_give(quota, CONCDS_BYTES, STRUCTURE_BYTES);
		return -ENOMEM;
	}
	structure->family = family;
	structure->max_bytes = spec->max_bytes;
	structure->quota = concds_quota_get(quota);
	structure->account = concds_quota_account(quota);
	kref_init(&structure->ref);
	init_waitqueue_head(&structure->readers);
	init_waitqueue_head(&structure->writers);
	ret = structure->account ? build(call, structure) : -ENOMEM;
	kref_put(&structure->ref, free_structure);
	return ret;
}

int concds_op_thief(struct concds_call *call)
{
	struct concds_structure *deque = to_handle(call->file)->structure;
	struct concds_handle *handle;
	struct concds_thief *thief;

	handle = new_handle(call, deque, "thief",
			    CONCDS_GET_OPS | CONCDS_OP_BIT(THIEF));
	if (IS_ERR(handle))
		return PTR_ERR(handle);
	thief = concds_thief_create(deque->state);
	if (IS_ERR(thief)) {
		free_handle(handle);
		return PTR_ERR(thief);
	}
	handle->thief = thief;
	return install(call, handle);
}
