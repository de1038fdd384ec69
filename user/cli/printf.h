/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CLI_PRINTF_H
#define CLI_PRINTF_H

/* As in the kernel: have the compiler check a format against its arguments. */
#define __printf(string, first)	\
	__attribute__((__format__(printf, string, first)))

#endif
