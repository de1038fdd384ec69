#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Linux's dm-verity on concds.

load drivers

setup() {
	load_driver verity ported
	head -c 8M /dev/urandom >"$BATS_TEST_TMPDIR/image"
	dd "if=$BATS_TEST_TMPDIR/image" "of=$(disk)" bs=1M oflag=direct
	root=$(veritysetup format --data-blocks=2048 "$(disk)" /dev/ram1 |
		awk '/^Root hash/ { print $3 }')
}

teardown() {
	[[ ! -e /dev/mapper/checked ]] || veritysetup close checked
}

# read_block NUMBER
read_block() {
	dd if=/dev/mapper/checked of=/dev/null bs=4k "skip=$1" count=1 iflag=direct
}

@test "a good image reads whole, by threads and in softirqs" {
	for option in '' --use-tasklets; do
		veritysetup open "$(disk)" checked /dev/ram1 "$root" $option
		cmp "$BATS_TEST_TMPDIR/image" /dev/mapper/checked
		dd if=/dev/mapper/checked bs=8k iflag=direct |
			cmp - "$BATS_TEST_TMPDIR/image"
		veritysetup status checked | grep 'status: *verified'
		veritysetup close checked
	done
	grep -q '^concds-high' /proc/[0-9]*/comm
}

@test "a damaged block is caught, and the others still read" {
	printf damage | dd "of=$(disk)" bs=4k seek=700 conv=sync oflag=direct
	for option in '' --use-tasklets; do
		veritysetup open "$(disk)" checked /dev/ram1 "$root" $option
		read_block 699
		run read_block 700
		[[ $status != 0 && $output == *'Input/output error'* ]]
		read_block 701
		veritysetup status checked | grep 'status: *corrupted'
		veritysetup close checked
	done
}
