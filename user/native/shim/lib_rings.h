/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel's ptr_ring and kfifo need beyond the rest of the shim. */
#define ____cacheline_aligned_in_smp	____cacheline_aligned
#define SMP_CACHE_BYTES			L1_CACHE_BYTES
#define __must_check
#define __user
#define EXPORT_SYMBOL(symbol)
#define alloc_hooks(call)		(call)
#define kmalloc_array			kvmalloc_array
#define kmalloc_array_noprof		kvmalloc_array
#define kvmalloc_array_noprof		kvmalloc_array
#define min3(a, b, c)                        \
	({                                   \
		__auto_type _ab = min(a, b); \
		min(_ab, c);                 \
	})
#ifndef rounddown_pow_of_two
#define rounddown_pow_of_two(n)		BIT(__fls(n))
#endif

/* These are in functions that we never call. */
typedef u64 dma_addr_t;
struct scatterlist;
#define spin_lock_bh			spin_lock
#define spin_unlock_bh			spin_unlock
#ifndef spin_lock_irq
#define spin_lock_irq			spin_lock
#define spin_unlock_irq			spin_unlock
#endif
#ifndef spin_lock_irqsave
#define spin_lock_irqsave(lock, flags)	((flags) = 0, spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) ((void)(flags), spin_unlock(lock))
#endif
