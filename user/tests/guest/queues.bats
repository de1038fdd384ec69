#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Every kind of queue under stalls. The tests are in kunit/smp/queues.c.

load ../smp

setup_file() {
	load_smp_tests
}

teardown_file() {
	rmmod concds_smp_test
}

@test "no queue says empty to one who is owed an item" {
	smp_test never_falsely_empty 20 300
}

@test "no queue says full after a crowd has passed, or to one who was lapped" {
	smp_test capacity_comes_back 3 50
	smp_test lapped_but_not_full 10 200
}

@test "a queue's memory is bounded while a reader is held, and comes back" {
	smp_test reader_held_up 100 15000
}

@test "a queue leaks no segment, and lets go of an item that it has given out" {
	smp_test losers_leak_nothing 10 100
	smp_test items_freed_at_once 10 200
}
