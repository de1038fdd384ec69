// SPDX-License-Identifier: GPL-2.0-only
#include <stdint.h>

#include "utf8.h"

bool is_utf8(const char *text, size_t length)
{
	static const uint32_t least[] = { 0, 0x80, 0x800, 0x10000 };
	const unsigned char *p = (const void *)text, *end = p + length;

	while (p < end) {
		uint32_t code = *p++;
		int i, more;

		if (code < 0x80)
			continue;
		more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
		if (!more || code >= 0xf8 || end - p < more)
			return false;
		code &= 0x3f >> more;
		for (i = 0; i < more; i++) {
			if ((*p & 0xc0) != 0x80)
				return false;
			code = code << 6 | (*p++ & 0x3f);
		}
		if (code < least[more] || code > 0x10ffff ||
		    (code >= 0xd800 && code < 0xe000))
			return false;
	}
	return true;
}

/* iconv would refuse the five bytes that the code page leaves undefined. */
static uint16_t code_of(unsigned char byte)
{
	static const uint16_t codes[32] = {
		0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
		0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008d, 0x017d, 0x008f,
		0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
		0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
	};

	return byte >= 0x80 && byte < 0xa0 ? codes[byte - 0x80] : byte;
}

size_t utf8_from_legacy(char *to, const char *text, size_t length)
{
	char *p = to;
	size_t i;

	for (i = 0; i < length; i++) {
		uint16_t code = code_of(text[i]);

		if (code >= 0x800) {
			*p++ = 0xe0 | code >> 12;
			*p++ = 0x80 | (code >> 6 & 0x3f);
		} else if (code >= 0x80) {
			*p++ = 0xc0 | code >> 6;
		}
		*p++ = code < 0x80 ? code : 0x80 | (code & 0x3f);
	}
	return p - to;
}
