#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Running out of memory, in a VM with 256 MiB. LONG=1 tries every kind.

ABI=$BATS_TEST_DIRNAME/../../../build/tests/abi
CGROUPS=/sys/fs/cgroup

# This is shown only after a failure.
teardown() {
	dmesg | grep -A 40 'invoked oom-killer' || true
}

suite() {
	timeout 1200 "$ABI" "$1" ioctl
}

@test "a machine runs out of memory, and no one dies" {
	suite full-machine
}

@test "a cgroup runs out of memory, and no one dies" {
	mountpoint -q "$CGROUPS" || mount -t cgroup2 none "$CGROUPS"
	grep -qw memory "$CGROUPS/cgroup.controllers" || skip "no memory cgroup"
	echo +memory >"$CGROUPS/cgroup.subtree_control"
	suite full-cgroup
}

@test "max_bytes holds" {
	suite max-bytes
}

@test "what is counted is what is allocated" {
	rmmod concds
	insmod "$CONCDS_KO" deque_size=16384
	suite counted
}
