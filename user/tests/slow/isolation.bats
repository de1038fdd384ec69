#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# For a guest of four CPUs, with isolcpus=2 nohz_full=3.

load ../smp

setup_file() {
	load_smp_tests
}

teardown() {
	restore_knobs
}

# trace_wakeups TEST AMOUNT: set $wakeups to those on CPU 2 or 3, of a worker or by
# one. The third flag is a dot outside interrupts.
trace_wakeups() {
	trace sched/sched_wakeup
	set_knob "$TRACING/events/sched/sched_wakeup/filter" 'target_cpu >= 2' 0
	smp_test "$@"
	restore_knobs
	wakeups=$(grep -E ' comm=concds|^ *concds.*\] ..\.' "$TRACING/trace" || true)
}

@test "a default pool wakes nothing on an isolated CPU" {
	trace_wakeups default_pool_saturated 3000
	echo "$wakeups"
	[[ ! $wakeups ]]
}

@test "a pool that names an isolated CPU runs there" {
	trace_wakeups private_pools
	[[ $wakeups == *target_cpu=002* && $wakeups == *target_cpu=003* ]]
}

@test "a worker that loses its CPU keeps off the isolated ones" {
	smp_test only_cpu_goes 1
}
