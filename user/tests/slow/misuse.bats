#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# On the host, since each misuse makes the debug kernel warn and its VM fail.

setup_file() {
	local status=0

	cd "$BATS_TEST_DIRNAME/../../.." || return
	user/vm/run --kernel debug --append kmemleak=off -- bash -c '
		. user/tests/smp.bash && load_smp_tests &&
		smp_test misuse_atomic_join && smp_test misuse_own_flush &&
		smp_test misuse_wrong_join' \
		</dev/null >"$BATS_FILE_TMPDIR/log" 2>&1 || status=$?
	cat "$BATS_FILE_TMPDIR/log"
	((status == 125))
}

# reported OPENING FUNCTION: a report that opens so has FUNCTION in its trace.
reported() {
	sed -n "/$1/,/<\/TASK>/p" "$BATS_FILE_TMPDIR/log" | grep -F " $2+"
}

@test "might_sleep() catches a join in atomic context" {
	reported 'BUG: sleeping function called from invalid context' \
		join_atomically
}

@test "a join out of turn is caught" {
	reported 'concds: join of a task out of turn' join_twice
}

@test "lockdep catches a worker that flushes its own pool" {
	reported 'WARNING: possible recursive locking detected' concds_flush
}
