#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# What needs the debug kernel's fault injection and object debugging.

load ../smp

setup_file() {
	load_smp_tests
}

teardown() {
	restore_knobs
}

@test "loops, forks and submits go on while every allocation fails" {
	fail_allocations failslab 100
	fail_allocations fail_page_alloc 100
	set_knob /sys/kernel/debug/fail_page_alloc/min-order 0
	smp_test without_memory 20000
}

@test "items wait while no spare can be made, and a counter says so" {
	fail_allocations failslab 100
	smp_test no_memory_for_spares
}

@test "a callback that leaks a mutex is reported by name" {
	smp_test leaking_mutex
	dmesg | grep 'concds: leak_mutex .* leaked .* locks 1->2'
}

@test "nothing is left to run after an unload that follows a burst of work" {
	for round in {1..200}; do
		smp_test burst 2000 3>/dev/null
		((round % 20)) || nice concds span torus2d:30
		reload
	done
	rmmod concds_smp_test concds
	# Longer than any timer of ours.
	sleep 2
	run pgrep '^concds'
	((status == 1))
}
