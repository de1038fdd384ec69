#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The ABI's fuzzer, for the debug kernel. DURATION and SEED set its run.

load ../smp

FUZZ=$BATS_TEST_DIRNAME/../../../build/tests/fuzz-abi

teardown() {
	restore_knobs
}

@test "random commands, closes, kills and failed allocations leave nothing" {
	echo 64 >/sys/module/concds/parameters/user_max_mb
	fail_allocations failslab 2
	for worker in $(pgrep '^concds'); do
		echo 1 >"/proc/$worker/make-it-fail"
	done
	"$FUZZ" "${DURATION:-60}" "${SEED:-$SRANDOM}" >"$BATS_TEST_TMPDIR/out"
	sed 's/^/# /' "$BATS_TEST_TMPDIR/out" >&3

	# The kernel takes rings down in the background.
	for _ in {1..100}; do
		rmmod concds && break
		sleep 0.2
	done
	[[ ! -e /sys/module/concds ]]
	echo scan >/sys/kernel/debug/kmemleak
	sleep 5
	echo scan >/sys/kernel/debug/kmemleak
	head -n 200 /sys/kernel/debug/kmemleak >"$BATS_TEST_TMPDIR/leaks"
	diff /dev/null "$BATS_TEST_TMPDIR/leaks"
}
