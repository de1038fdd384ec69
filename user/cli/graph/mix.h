/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CLI_GRAPH_MIX_H
#define CLI_GRAPH_MIX_H

#include <stdint.h>

#define MIX_STEP	0x9e3779b97f4a7c15ULL

/* SplitMix64, by Steele, Lea and Flood: a bijection that scatters all bits. */
static inline uint64_t mix64(uint64_t x)
{
	x += MIX_STEP;
	x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
	return x ^ (x >> 31);
}

#endif
