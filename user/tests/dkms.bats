#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Which kernels dkms.conf admits. slow/packages.bats asks DKMS itself.

setup() {
	# shellcheck source=/dev/null
	. <(grep ^BUILD_EXCLUSIVE "$BATS_TEST_DIRNAME/../../dkms.conf")
}

@test "DKMS is told to skip a kernel that is too old, or 32-bit" {
	for release in 4.19.0-27-amd64 5.16.1 6.0.19; do
		[[ ! $release =~ $BUILD_EXCLUSIVE_KERNEL ]]
	done
	[[ $BUILD_EXCLUSIVE_CONFIG == CONFIG_64BIT ]]
}

@test "DKMS is told to build for every later kernel" {
	for release in 6.1.0-9-amd64 6.10.3 7.0.0-rc1 10.0.1; do
		[[ $release =~ $BUILD_EXCLUSIVE_KERNEL ]]
	done
}
