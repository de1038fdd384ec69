/* SPDX-License-Identifier: GPL-2.0-only */
/* The forms that the kernel's primitives take, for check.bats. */
#define APART __attribute__((noipa))

#ifdef __x86_64__
#define FENCE		"lock; addl $0, -4(%rsp)"
#define READ_BARRIER	""
#define ADD		"lock; incq %0"
#define SWAP		"xchgq %%rax, %0"
#define ALT_FEATURE	".long 0\n"
#define WORD		"+m"
#else
#define FENCE		"dmb ish"
#define READ_BARRIER	"dmb ishld"
/* Both forms of one fully ordered atomic. */
#define ADD		".arch_extension lse; cbz x9, 1f\n" \
			"ldaddal x9, x9, %0\n" \
			"1: ldxr x9, %0; stlxr w10, x9, %0; dmb ish"
#define SWAP		".arch_extension lse; swp x9, x9, %0"
#define ALT_FEATURE	".short 0\n"
#define WORD		"+Q"
#endif

#define ALTERNATIVE(old, new) \
	"1: " old "\n2: .pushsection .altinstructions, \"a\"\n" \
	".long 1b - ., 3f - .\n" ALT_FEATURE ".byte 2b - 1b, 4f - 3f\n" \
	".section .altinstr_replacement, \"ax\"\n3: " new "\n4: .popsection"

#define STATIC_BRANCH \
	"1: nop\n.pushsection __jump_table, \"a\"\n" \
	".long 1b - ., %l0 - .\n.quad 0\n.popsection"

int flag;

static inline void fence(void)
{
	asm volatile(FENCE);
}

static inline void read_barrier(void)
{
	asm volatile(READ_BARRIER);
}

static inline void add(long *word)
{
	asm volatile(ADD : WORD(*word));
}

static inline void swap(long *word)
{
	asm volatile(SWAP : WORD(*word));
}

static inline long acquire(long *word)
{
	return __atomic_load_n(word, __ATOMIC_ACQUIRE);
}

static inline void release(long *word)
{
	__atomic_store_n(word, 0, __ATOMIC_RELEASE);
}

static inline void __raw_spin_lock(long *word)
{
	swap(word);
	fence();
}
