#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The default limits, in a VM with 256 MiB.

@test "a greedy user is refused, and the machine lives" {
	timeout 500 "$BATS_TEST_DIRNAME/../../../build/tests/abi" small ioctl
}
