// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: pressure MEGABYTES SECONDS
 *
 * Threads rewrite and check that much memory over and over, while the kernel
 * can make no new thread. Each page is checked at least once. The exit status
 * is 0 if all were right.
 */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define THREADS		4
#define PAGE_WORDS	512

struct writer {
	pthread_t thread;
	uint64_t (*pages)[PAGE_WORDS];
	size_t count;
	unsigned long checked, corrupt;
};

static pthread_barrier_t start;
static time_t end;

/* It differs for every word of every page in every pass. */
static uint64_t pattern(const uint64_t *word, uint64_t pass)
{
	return ((uintptr_t)word | 1) * 0x9e3779b97f4a7c15 * pass;
}

static void rewrite(struct writer *writer, uint64_t *page, uint64_t pass)
{
	uint64_t wrong = 0;

	for (uint64_t *word = page; word < page + PAGE_WORDS; word++) {
		if (pass)
			wrong |= *word ^ pattern(word, pass);
		*word = pattern(word, pass + 1);
	}
	writer->checked += pass > 0;
	writer->corrupt += wrong != 0;
}

static void *write_pages(void *arg)
{
	struct writer *writer = arg;

	pthread_barrier_wait(&start);
	for (uint64_t pass = 0;; pass++) {
		for (size_t i = 0; i < writer->count; i++) {
			if (i % 64 == 0 && pass > 1 && time(NULL) >= end)
				return NULL;
			rewrite(writer, writer->pages[i], pass);
		}
	}
}

static void *do_nothing(void *arg)
{
	return arg;
}

int main(int argc, char **argv)
{
	int limit = open("/proc/sys/kernel/threads-max", O_RDWR);
	unsigned long checked = 0, corrupt = 0;
	struct writer writers[THREADS] = {};
	char former[32] = "";
	pthread_t extra;
	size_t bytes;

	if (argc != 3)
		errx(2, "usage: pressure MEGABYTES SECONDS");
	bytes = ((size_t)atoi(argv[1]) << 20) / THREADS;
	end = time(NULL) + atoi(argv[2]);
	pthread_barrier_init(&start, NULL, THREADS + 1);
	for (struct writer *each = writers; each < writers + THREADS; each++) {
		each->count = bytes / sizeof(*each->pages);
		each->pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
				   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
		if (each->pages == MAP_FAILED ||
		    pthread_create(&each->thread, NULL, write_pages, each))
			errx(2, "no memory or no thread to begin with");
	}

	if (read(limit, former, sizeof(former) - 1) < 1 ||
	    pwrite(limit, "1", 1, 0) != 1)
		err(2, "threads-max");
	if (!pthread_create(&extra, NULL, do_nothing, NULL))
		errx(2, "threads can still be made");
	pthread_barrier_wait(&start);
	for (struct writer *each = writers; each < writers + THREADS; each++) {
		pthread_join(each->thread, NULL);
		checked += each->checked;
		corrupt += each->corrupt;
	}
	if (pwrite(limit, former, strlen(former), 0) < 1)
		err(2, "threads-max");
	printf("# %lu pages checked, %lu corrupt\n", checked, corrupt);
	return corrupt || !checked;
}
