#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The modules of kmod/samples.

load ../client

# says SAMPLE TEXT: load it, and wait for it to log that and nothing else.
says() {
	local name=concds_sample_$1 said

	insmod "${CONCDS_KO%/*}/$name.ko"
	for _ in {1..50}; do
		said=$(dmesg -t | sed -n "s/^$name: //p")
		[[ ! $said ]] || break
		sleep 0.1
	done
	rmmod "$name"
	same "$said" "$2"
}

@test "the loop sample fills its table" {
	says loop '77031 takes 350 of 10753712 steps'
}

@test "the fork sample counts the queens" {
	says fork '10 queens have 724 placements'
}

@test "the timer sample handles every event" {
	says timer 'handled 25 events'
}

@test "the LZ4 sample compresses as a sequential run does" {
	[[ -e ${CONCDS_KO%/*}/concds_sample_lz4.ko ]] || skip 'the kernel has no LZ4'
	says lz4 'the output is the sequential one'
}

@test "the packets sample keeps their order" {
	says packets '300 packets, 6 of them bad and 0 out of order'
}

# Python's hashlib gives this root for the same leaves.
@test "the Merkle sample finds the root" {
	says merkle 'the root begins 94c5be2e87fe3f16'
}

@test "the job sample answers, and stays loaded while it has jobs" {
	SAMPLE_KO=${CONCDS_KO%/*}/concds_sample_job.ko \
		timeout 120 "$TOP/build/tests/abi" offered ioctl
}

@test "a sample is short, and uses only public headers" {
	awk 'FNR == 100 || /^#include/ && !/<(linux|crypto|concds)\/[a-z0-9_]+\.h>/ {
		print FILENAME ":" FNR; exit 1 }' "$TOP"/kmod/samples/*.c
}
