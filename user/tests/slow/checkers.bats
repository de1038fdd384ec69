#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# What needs the debug kernel's fault injection and object debugging.

load ../stories

setup_file() {
	load_stories
}

teardown() {
	restore_knobs
}

@test "loops, forks and submits go on while every allocation fails" {
	for kind in /sys/kernel/debug/{failslab,fail_page_alloc}; do
		set_knob "$kind/task-filter" Y
		set_knob "$kind/ignore-gfp-wait" N
		set_knob "$kind/verbose" 0
		set_knob "$kind/times" -1
		set_knob "$kind/probability" 100
	done
	set_knob /sys/kernel/debug/fail_page_alloc/min-order 0
	story without_memory 20000
}

@test "nothing is left to run after an unload that follows a burst of work" {
	for round in {1..200}; do
		story burst 2000 3>/dev/null
		((round % 20)) || nice concds span torus2d:30
		reload
	done
	rmmod concds_stories concds
	# Longer than any timer of ours.
	sleep 2
	run pgrep '^concds'
	((status == 1))
}
