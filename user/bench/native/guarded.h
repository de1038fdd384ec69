/* SPDX-License-Identifier: GPL-2.0-only */
/* The structures of Aksenov's section 6.5, for combining.c to share out. */
#ifndef BENCH_GUARDED_H
#define BENCH_GUARDED_H

enum guarded_op { GUARDED_READ, GUARDED_ADD, GUARDED_REMOVE };

/* @u is a key, or @u and @v are vertices. */
struct guarded_call {
	const struct guarded *structure;
	enum guarded_op op;
	u32 u;
	u32 v;
};

/**
 * struct guarded - a structure, at one size
 * @prepare: make it ready for a trial; return 0 or a negative errno
 * @draw: fill in the arguments of a call
 * @concurrent: make a &struct guarded_call through the public interface. Return
 *              1 if it found, added or removed something, 0, or an errno.
 * @sequential: the same on the bare structure, which needs a guard
 * @count: how many items it holds; NULL if it cannot tell
 * @size: in trees, entries or possible keys
 * @kind: of a set
 * @state: from @prepare. It lasts, so that all contenders have the same memory.
 * @inner: a set's own state
 */
struct guarded {
	int (*prepare)(struct guarded *structure);
	void (*draw)(struct guarded_call *call, u64 random);
	long (*concurrent)(void *call);
	long (*sequential)(void *call);
	long (*count)(const struct guarded *structure);
	u32 size;
	const char *kind;
	void *state;
	void *inner;
};

enum guarded_name {
	ONE_TREE = 1,
	TEN_TREES,
	SMALL_HEAP,
	LARGE_HEAP,
	AVL_SET,
	TREE_SET,
};

extern struct guarded guarded_structures[];

/* A point has a structure, a number of threads, and the percentage of reads. */
#define POINT(structure, threads, reads) \
	((structure) * 1000000 + (threads) * 1000 + (reads))

/* combining.c */
s64 bench_combined(unsigned long point);
s64 bench_spinning_mutex(unsigned long point);
s64 bench_sleeping_mutex(unsigned long point);

#endif /* BENCH_GUARDED_H */
