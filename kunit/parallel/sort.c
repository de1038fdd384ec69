// SPDX-License-Identifier: GPL-2.0-only
#include <linux/delay.h>
#include <linux/string.h>

#include "../fixture.h"
#include "bench/keys.h"
#include "parallel/sort.h"

#define MAX_NUM		700
#define MAX_SIZE	40

/* An element starts with these, and the rest of it depends on the index. */
struct element {
	u8 key;
	u16 index;
} __packed;

struct input {
	struct concds_sorting sort;
	struct task_struct *caller;
	atomic_t calls;
	bool helped;
	u8 before[MAX_NUM * MAX_SIZE];
	bool seen[MAX_NUM];
};

static int by_key(const void *a, const void *b, const void *priv)
{
	return *(const u8 *)a - *(const u8 *)b;
}

/* On one CPU, a worker steps in only once the caller has slept for a tick. */
static int sleepy(const void *a, const void *b, const void *priv)
{
	struct input *input = (struct input *)priv;

	if (current != input->caller)
		WRITE_ONCE(input->helped, true);
	if (!READ_ONCE(input->helped) && atomic_inc_return(&input->calls) < 500)
		msleep(20);
	return by_key(a, b, NULL);
}

static int fickle(const void *a, const void *b, const void *priv)
{
	struct input *input = (struct input *)priv;

	return scramble(atomic_inc_return(&input->calls)) & 1;
}

static struct input *input_create(struct kunit *test, cmp_r_func_t cmp)
{
	struct input *input = kunit_kzalloc(test, sizeof(*input), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, input);
	input->sort.cmp = cmp;
	input->sort.priv = input;
	input->caller = current;
	return input;
}

static void fill(struct kunit *test, struct input *input, enum key_shape shape,
		 size_t num, size_t size)
{
	size_t i;

	for (i = 0; i < num; i++) {
		struct element *element = (void *)input->before + i * size;

		memset(element, i, size);
		element->key = key_at(shape, i, num) / 3;
		element->index = i;
	}
	/* Of just the right size, so that KASAN sees any step outside. */
	kunit_kfree(test, input->sort.base);
	input->sort.base = kunit_kmalloc(test, num * size ?: 1, GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, input->sort.base);
	memcpy(input->sort.base, input->before, num * size);
	input->sort.num = num;
	input->sort.size = size;
}

static const struct element *element_at(const struct input *input, size_t i)
{
	return input->sort.base + i * input->sort.size;
}

static bool is_permutation(struct input *input)
{
	size_t i, size = input->sort.size;

	memset(input->seen, 0, sizeof(input->seen));
	for (i = 0; i < input->sort.num; i++) {
		u16 index = element_at(input, i)->index;

		if (index >= input->sort.num || input->seen[index] ||
		    memcmp(element_at(input, i), input->before + index * size,
			   size))
			return false;
		input->seen[index] = true;
	}
	return true;
}

static bool is_stably_sorted(struct input *input)
{
	size_t i;

	for (i = 1; i < input->sort.num; i++) {
		const struct element *last = element_at(input, i - 1);
		const struct element *this = element_at(input, i);

		if ((last->key - this->key ?: last->index - this->index) > 0)
			return false;
	}
	return is_permutation(input);
}

/* A cut-off of 0 is the guard's choice. */
static const size_t cutoffs[] = { 0, 1, 37, MAX_NUM };

static int sort_with(struct input *input, size_t cutoff)
{
	return cutoff ? concds_sort_with_cutoff(&input->sort, cutoff) :
			concds_sort(&input->sort);
}

static void expect_stable(struct kunit *test, struct input *input,
			  enum key_shape shape, size_t num, size_t size)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(cutoffs); i++) {
		fill(test, input, shape, num, size);
		KUNIT_ASSERT_EQ(test, sort_with(input, cutoffs[i]), 0);
		KUNIT_ASSERT_TRUE_MSG(test, is_stably_sorted(input),
				      "shape %u, %zu of %zu bytes, cut-off %zu",
				      shape, num, size, cutoffs[i]);
	}
}

static void every_short_length(struct kunit *test)
{
	struct input *input = input_create(test, by_key);
	size_t num;

	for (num = 0; num < 70; num++)
		expect_stable(test, input, KEYS_FEW_DISTINCT, num, 8);
}

static void every_shape_and_size(struct kunit *test)
{
	static const size_t sizes[] = { 3, 4, 8, 16, MAX_SIZE };
	struct input *input = input_create(test, by_key);
	unsigned int shape, i;

	for (shape = KEYS_RANDOM; shape < KEYS_END; shape++)
		for (i = 0; i < ARRAY_SIZE(sizes); i++)
			expect_stable(test, input, shape, MAX_NUM - i,
				      sizes[i]);
}

static void with_thieves(struct kunit *test)
{
	struct input *input = input_create(test, sleepy);
	struct concds_estimator estimator = {};

	input->sort.estimator = &estimator;
	input->sort.pool = fixture_pool(test);
	expect_stable(test, input, KEYS_RANDOM, MAX_NUM, 8);
	KUNIT_EXPECT_TRUE(test, input->helped);
}

static void fickle_comparator_loses_nothing(struct kunit *test)
{
	struct input *input = input_create(test, fickle);
	unsigned int i;

	for (i = 0; i < 40; i++) {
		fill(test, input, KEYS_RANDOM, MAX_NUM - i, 8);
		KUNIT_ASSERT_EQ(test, sort_with(input, cutoffs[i % 4]), 0);
		KUNIT_ASSERT_TRUE(test, is_permutation(input));
	}
}

static void no_memory_leaves_the_array(struct kunit *test)
{
	static const size_t nums[] = { 1UL << 45, 1UL << 61, SIZE_MAX };
	struct input *input = input_create(test, by_key);
	unsigned int i;

	fill(test, input, KEYS_RANDOM, MAX_NUM, 8);
	for (i = 0; i < ARRAY_SIZE(nums); i++) {
		input->sort.num = nums[i];
		KUNIT_EXPECT_EQ(test, concds_sort(&input->sort), -ENOMEM);
	}
	KUNIT_EXPECT_MEMEQ(test, input->sort.base, input->before, MAX_NUM * 8);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_short_length),
	KUNIT_CASE(every_shape_and_size),
	KUNIT_CASE(with_thieves),
	KUNIT_CASE(fickle_comparator_loses_nothing),
	KUNIT_CASE(no_memory_leaves_the_array),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-sort",
	.test_cases = cases,
};

kunit_test_suite(suite);
