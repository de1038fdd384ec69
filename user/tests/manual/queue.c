// SPDX-License-Identifier: GPL-2.0-only
/* The manual's shared queue, as C or as C++. It prints the last item. */
#include <stdio.h>
#include <unistd.h>

#include <libconcds.h>

int main(void)
{
	struct concds *dev;

	if (concds_open(&dev, CONCDS_VIA_AUTO))
		return 1;
#include "examples/shared-queue"
	concds_close(dev);
	printf("%llu\n", out[2]);
	return 0;
}
