#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The release's ABI tests with today's libconcds.so. ../released runs this.

ABI=$BATS_TEST_DIRNAME/../../../build/released/abi-shared

# suites TRANSPORT SUITE...
suites() {
	local suite

	# Or the tests of that limit would fill half of the VM.
	echo 48 >/sys/module/concds/parameters/file_max_mb
	for suite in "${@:2}"; do
		timeout 120 "$ABI" "$suite" "$1"
	done
}

@test "a released program works with today's library, by ioctl" {
	suites ioctl refusals jobs lifetime structures waits
}

@test "a released program works with today's library, by io_uring" {
	suites uring refusals jobs lifetime structures waits rings limits
}
