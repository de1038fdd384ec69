// SPDX-License-Identifier: GPL-2.0-only
/*
 * The workload of Aksenov's section 5.6, on our search tree and on the kernel's
 * red-black tree under a lock. Half of the keys are in at the start.
 */
#include <linux/err.h>
#include <linux/rbtree.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

#include <concds/set.h>

#include "bench/bench.h"
#include "bench/crew.h"
#include "bench/keys.h"
#include "lib/alloc.h"

#define THREADS	2
#define CALLS	BIT(17)
#define STRIDE	4096
/* The answers are checked for the keys below this. */
#define CHECKED	BIT(14)

enum guard { OUR_TREE, SPINLOCK, RWLOCK };
enum call { CONTAINS, INSERT, REMOVE };

/* They come from one array, so the baseline has no allocator to pay for. */
struct key_node {
	struct rb_node node;
	union {
		u64 key;
		struct key_node *next_free;
	};
};

struct trial {
	struct crew crew;
	enum guard guard;
	u32 range;
	u32 updates;
	/* The sum of such keys that went in, less those that came out. */
	u64 sums[THREADS];
	struct concds_set *set;
	struct key_node *nodes;

	spinlock_t spinlock ____cacheline_aligned; /* for the rest; or: */
	rwlock_t rwlock;
	struct rb_root root;
	struct key_node *free;
	struct key_node *unused;
};

static __always_inline int call_rbtree(struct trial *trial, enum call call,
				       u64 key)
{
	struct rb_node **link = &trial->root.rb_node, *parent = NULL;
	struct rb_node *next = *link;
	struct key_node *node;

	while (next) {
		/* As in our tree, neither load waits for the comparison. */
		struct rb_node *left = READ_ONCE(next->rb_left);
		struct rb_node *right = READ_ONCE(next->rb_right);

		node = rb_entry(next, struct key_node, node);
		if (node->key != key) {
			parent = next;
			next = key < node->key ? left : right;
			continue;
		}
		if (call == REMOVE) {
			rb_erase(&node->node, &trial->root);
			node->next_free = trial->free;
			trial->free = node;
		}
		return call != INSERT;
	}
	if (call != INSERT)
		return 0;

	if (parent)
		link = key < node->key ? &parent->rb_left : &parent->rb_right;
	node = trial->free;
	if (node)
		trial->free = node->next_free;
	else
		node = trial->unused++;
	node->key = key;
	rb_link_node(&node->node, parent, link);
	rb_insert_color(&node->node, &trial->root);
	return 1;
}

/* Return 1 if @key was found, added or removed; 0; or an errno. */
static int make_call(struct trial *trial, enum call call, u64 key)
{
	int ret;

	if (trial->guard == SPINLOCK) {
		spin_lock(&trial->spinlock);
		ret = call_rbtree(trial, call, key);
		spin_unlock(&trial->spinlock);
	} else if (trial->guard == RWLOCK && call == CONTAINS) {
		read_lock(&trial->rwlock);
		ret = call_rbtree(trial, CONTAINS, key);
		read_unlock(&trial->rwlock);
	} else if (trial->guard == RWLOCK) {
		write_lock(&trial->rwlock);
		ret = call_rbtree(trial, call, key);
		write_unlock(&trial->rwlock);
	} else if (call == CONTAINS) {
		ret = concds_set_contains(trial->set, key);
	} else if (call == INSERT) {
		ret = concds_set_insert(trial->set, key);
	} else {
		ret = concds_set_remove(trial->set, key);
	}
	return ret;
}

/* Make @count calls; @updates is a percentage. Return 0 or an errno. */
static int play(struct trial *trial, u64 seed, u32 count, u32 updates,
		bool removes, u64 *sum)
{
	int ret = 0;

	while (ret >= 0 && count--) {
		u64 random = scramble(seed + count);
		u64 key = (random >> 32) & (trial->range - 1);
		enum call call = removes && random >> 63 ? REMOVE : INSERT;

		if (reciprocal_scale(random, 100) >= updates)
			call = CONTAINS;
		ret = make_call(trial, call, key);
		if (ret > 0 && call != CONTAINS && key < CHECKED)
			*sum += call == INSERT ? key : -key;
		if (ret >= 0 && !(count % STRIDE))
			ret = crew_yield(&trial->crew);
	}
	return min(ret, 0);
}

/* The sum is of one thread's share of the keys that are in. */
static int take_stock(struct trial *trial, unsigned int thread, u64 *sum)
{
	u32 key, share = CHECKED / THREADS;
	int err = 0;

	for (key = thread * share; !err && share--; key++) {
		if (make_call(trial, CONTAINS, key))
			*sum -= key;
		if (!(key % STRIDE))
			err = crew_yield(&trial->crew);
	}
	return err;
}

static int player_main(struct crew *crew, unsigned int thread)
{
	struct trial *trial = container_of(crew, struct trial, crew);
	/* After ln 2 inserts for each key, half of the keys are in. */
	u32 fill = trial->range * 693ULL / 1000 / THREADS;
	u64 seed = (u64)thread << 40, sum = 0;
	int err;

	err = play(trial, seed + U32_MAX, fill, 100, false, &sum) ?:
	      crew_meet(crew, CREW_START) ?:
	      play(trial, seed, CALLS, trial->updates, true, &sum) ?:
	      crew_meet(crew, CREW_STOP) ?:
	      take_stock(trial, thread, &sum);
	trial->sums[thread] = sum;
	return err;
}

static s64 run(enum guard guard, unsigned long point)
{
	struct trial *trial = kzalloc(sizeof(*trial), GFP_KERNEL);
	s64 time = -ENOMEM;

	if (!trial)
		return -ENOMEM;
	trial->crew.threads = THREADS;
	trial->crew.fn = player_main;
	trial->guard = guard;
	trial->range = BIT(point / SET_POINT(1, 0));
	trial->updates = point % SET_POINT(1, 0);
	spin_lock_init(&trial->spinlock);
	rwlock_init(&trial->rwlock);
	if (guard == OUR_TREE)
		trial->set = concds_set_create(NULL);
	else
		trial->nodes = kvcalloc(trial->range, sizeof(*trial->nodes),
					GFP_MAY_FAIL);
	trial->unused = trial->nodes;

	if (guard == OUR_TREE ? !IS_ERR(trial->set) : !!trial->nodes) {
		time = crew_run(&trial->crew);
		concds_set_destroy(trial->set);
	}
	if (time >= 0 && trial->sums[0] + trial->sums[1])
		time = -EILSEQ;
	kvfree(trial->nodes);
	kfree(trial);
	/* Freeing should not run into the next trial. */
	rcu_barrier();
	return time;
}

s64 bench_search_tree(unsigned long point)
{
	return run(OUR_TREE, point);
}

s64 bench_spinlock_rbtree(unsigned long point)
{
	return run(SPINLOCK, point);
}

s64 bench_rwlock_rbtree(unsigned long point)
{
	return run(RWLOCK, point);
}
