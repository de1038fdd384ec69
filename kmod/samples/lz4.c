// SPDX-License-Identifier: GPL-2.0-only
/* A pipeline with workspaces: compress in parallel, and write in order. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/crc32.h>
#include <linux/lz4.h>
#include <linux/module.h>
#include <linux/slab.h>

#include <concds/pipeline.h>
#include <concds/workspace.h>

#define BLOCKS		200
#define BLOCK_BYTES	8000
#define IN_FLIGHT	16

struct block {
	struct concds_pipeline_item item;
	char plain[BLOCK_BYTES], packed[LZ4_COMPRESSBOUND(BLOCK_BYTES)];
	int bytes;
};

static struct concds_workspaces *states;

static int compress(struct concds_pipeline_item *item, void *crc)
{
	struct block *block = container_of(item, struct block, item);
	void *state = concds_workspace_get(states);

	block->bytes = LZ4_compress_default(block->plain, block->packed,
					    BLOCK_BYTES, sizeof(block->packed),
					    state);
	concds_workspace_put(states, state);
	return block->bytes ? 0 : -EINVAL;
}

/* A checksum stands for the output. This runs alone, so it needs no lock. */
static void output(struct concds_pipeline_item *item, int error, void *crc)
{
	struct block *block = container_of(item, struct block, item);

	if (!error)
		*(u32 *)crc = crc32(*(u32 *)crc, block->packed, block->bytes);
}

/* One more block than can be in flight, so the next one is always free. */
static struct block *read_block(struct block *ring, unsigned int number)
{
	struct block *block = &ring[number % (IN_FLIGHT + 1)];
	unsigned int i;

	for (i = 0; i < BLOCK_BYTES; i++)
		block->plain[i] = i * i / (number + 7) % 13;
	return block;
}

static int __init sample_init(void)
{
	struct block *ring = kvcalloc(IN_FLIGHT + 1, sizeof(*ring), GFP_KERNEL);
	struct concds_workspace_attr state = { .size = LZ4_MEM_COMPRESS };
	u32 parallel = 0, sequential = 0, i;
	struct concds_pipeline_attr stages = {
		.parallel = compress, .serial = output, .arg = &parallel,
		.max_in_flight = IN_FLIGHT,
	};
	struct concds_pipeline *pipeline = concds_pipeline_create(&stages);
	int err;

	states = concds_workspaces_create(&state);
	err = PTR_ERR_OR_ZERO(pipeline) ?: PTR_ERR_OR_ZERO(states) ?:
	      ring ? 0 : -ENOMEM;
	for (i = 0; i < BLOCKS && !err; i++)
		err = concds_pipeline_submit_wait(pipeline,
						  &read_block(ring, i)->item);
	concds_pipeline_destroy(pipeline);

	for (i = 0; i < BLOCKS && !err; i++) {
		struct concds_pipeline_item *item = &read_block(ring, i)->item;

		output(item, compress(item, NULL), &sequential);
	}
	if (!err)
		pr_info("the output %s the sequential one\n",
			parallel && parallel == sequential ? "is" : "is not");
	concds_workspaces_destroy(states);
	kvfree(ring);
	return err;
}
module_init(sample_init);

static void __exit sample_exit(void)
{
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: compression with ordered output");
MODULE_LICENSE("GPL");
