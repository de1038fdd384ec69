#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The counting of results must never take a broken layer for a passed one.

bats_require_minimum_version 1.5.0

# tally STATUS LINE...
tally() {
	printf '%s\n' "${@:2}" |
		awk -v "status=$1" -f "$BATS_TEST_DIRNAME/tally.awk"
}

flatten() {
	printf '%s\n' "$@" | awk -f "$BATS_TEST_DIRNAME/../vm/ktap.awk"
}

@test "passes, failures and skips add up over several plans" {
	[ "$(tally 1 1..2 'ok 1' 'not ok 2' 'ok 1 # skip' 1..1)" = '1 1 1 ' ]
}

@test "a layer that goes wrong without a failed test has failed" {
	[ "$(tally 0)" = '0 1 0 reported nothing' ]
	[ "$(tally 0 1..0)" = '0 1 0 reported nothing' ]
	[ "$(tally 0 'ok 1')" = '1 1 0 had no plan' ]
	[ "$(tally 0 1..2 'ok 1')" = '1 1 0 ran 1 of 2' ]
	[ "$(tally 3 1..1 'ok 1')" = '1 1 0 exited with 3' ]
	[ "$(tally 0 1..1 'ok 1' 'Bail out!')" = '1 1 0 bailed out' ]
}

@test "each KUnit case becomes one test, and a failed one says why" {
	run -1 flatten 1..1 '    # Subtest: s' '    1..2' '        ok 1 param' \
		'    ok 1 a' 'why' '    not ok 2 b' 'not ok 1 s'
	[ "$output" = $'ok 1 - s.a\nnot ok 2 - s.b\n# why\n1..2' ]
}

@test "a KUnit suite fails if it cannot start or does not end, as does none" {
	run -1 flatten 1..1 '    # Subtest: s' 'not ok 1 s'
	[ "${lines[0]}" = 'not ok 1 - s' ]
	run -1 flatten 1..1 '    # Subtest: s' '    ok 1 a'
	[ "${lines[1]}" = 'not ok 2 - suite s did not end' ]
	run -1 flatten 1..0
}
