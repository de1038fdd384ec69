// SPDX-License-Identifier: GPL-2.0-only
/*
 * An asynchronous loop: hash a Merkle tree, a level at a time. The callback of
 * each level starts the next, so no thread waits.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <crypto/sha2.h>
#include <linux/module.h>

#include <concds/loop.h>

#define LEAVES 1024

/* The root is node 1, and the children of node i are 2i and 2i + 1. */
static u8 nodes[2 * LEAVES][SHA256_DIGEST_SIZE];

static int hash_nodes(unsigned long start, unsigned long end, void *unused)
{
	u8 leaf[256];

	for (; start < end; start++) {
		if (start < LEAVES) {
			sha256((u8 *)&nodes[2 * start], 2 * SHA256_DIGEST_SIZE,
			       nodes[start]);
		} else {
			memset(leaf, start, sizeof(leaf));
			sha256(leaf, sizeof(leaf), nodes[start]);
		}
	}
	return 0;
}

static void level_done(struct concds_async_loop *level, int error)
{
	if (error)
		return;
	if (level->loop.size == 1) {
		pr_info("the root begins %8phN\n", nodes[1]);
		return;
	}
	level->loop.size /= 2;
	level->loop.start /= 2;
	concds_for_async(level);
}

static struct concds_async_loop level = {
	.loop = { .fn = hash_nodes, .start = LEAVES, .size = LEAVES },
	.done = level_done,
};

/* This could as well be an interrupt handler. */
static int __init sample_init(void)
{
	return concds_for_async(&level);
}
module_init(sample_init);

/* A level that a callback starts is waited for too. */
static void __exit sample_exit(void)
{
	concds_loop_cancel(&level);
	concds_loop_wait(&level);
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: a Merkle tree with a completion callback");
MODULE_LICENSE("GPL");
