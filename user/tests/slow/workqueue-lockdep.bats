#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# On the host. Lockdep stops at its first report, so each has a boot of its own.

# reported TEST OPENING: the VM fails with that report, on both workqueues.
reported() {
	local side

	cd "$BATS_TEST_DIRNAME/../../.." || return
	for side in kernel concds; do
		run user/vm/run --kernel debug --append kmemleak=off -- bash -c \
			". user/tests/smp.bash && load_smp_tests && smp_test ${side}_$1" \
			</dev/null
		[[ $status == 125 && $output =~ $2 ]]
	done
}

CYCLE='possible circular locking dependency.*item_lock'

@test "flushing an item under a lock that it takes is reported" {
	reported misuse_flush_item "$CYCLE"
}

@test "so is flushing its queue" {
	reported misuse_flush_queue "$CYCLE"
}

@test "so is flushing another item of an ordered queue" {
	reported misuse_flush_ordered "$CYCLE"
}

@test "a reclaim queue that flushes one without a rescuer is reported" {
	reported misuse_reclaim 'flushing_fn.* flush(ing|es) .*test-'
}
