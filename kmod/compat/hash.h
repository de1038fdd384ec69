/* SPDX-License-Identifier: GPL-2.0-only */
/* One form of the kernel's built-in CRC32C and SHA-256 for every kernel. */
#ifndef _CONCDS_COMPAT_HASH_H
#define _CONCDS_COMPAT_HASH_H

#include <crypto/sha2.h>
#include <linux/crc32.h>

#include "compat/probed.h"

#ifndef HAVE_SHA256_CTX
#define sha256_ctx sha256_state
#endif

#ifdef HAVE_CRC32C_LE
/* On these kernels crc32c() is in a module. */
#define compat_crc32c		__crc32c_le
#define compat_crc32c_shift	__crc32c_le_shift
#else
#define compat_crc32c		crc32c

#define COMPAT_CRC32C_POLY	0x82f63b78

/* The product of two polynomials modulo CRC32C's. Bit 31 is x^0. */
static inline u32 compat_crc32c_multiply(u32 a, u32 b)
{
	u32 product = 0;

	for (; a; a <<= 1) {
		product ^= a & BIT(31) ? b : 0;
		b = b >> 1 ^ (b & 1 ? COMPAT_CRC32C_POLY : 0);
	}
	return product;
}

/* What @crc becomes after @len bytes of zeros. */
static inline u32 compat_crc32c_shift(u32 crc, size_t len)
{
	u32 power = BIT(31 - BITS_PER_BYTE);

	for (; len; len >>= 1) {
		if (len & 1)
			crc = compat_crc32c_multiply(crc, power);
		power = compat_crc32c_multiply(power, power);
	}
	return crc;
}
#endif

#endif /* _CONCDS_COMPAT_HASH_H */
