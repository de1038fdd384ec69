#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# For a VM of five CPUs, with isolcpus=2 nohz_full=3.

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
	set_knob "$TRACING/events/sched/sched_wakeup/filter" \
		'target_cpu == 2 || target_cpu == 3' 0
	smp_test "$@"
	restore_knobs
	wakeups=$(grep -E ' comm=concds|^ *concds.*\] ..\.' "$TRACING/trace" || true)
}

tasks_on_cpu_1() {
	awk '$2 == "concds/1" { print $3 }' /sys/kernel/debug/concds/workers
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

@test "a pool leaves a CPU alone while it is in an isolated cpuset partition" {
	local cgroup=$BATS_TEST_TMPDIR/cgroup before

	grep -qw cpuset_cpu_is_isolated /proc/kallsyms || skip 'no way to know'
	mkdir "$cgroup" && mount -t cgroup2 none "$cgroup"
	echo +cpuset >"$cgroup/cgroup.subtree_control"
	mkdir "$cgroup/isolated"
	echo 1 >"$cgroup/isolated/cpuset.cpus"
	echo isolated >"$cgroup/isolated/cpuset.cpus.partition"

	before=$(tasks_on_cpu_1)
	smp_test system_pool_loaded 500
	(($(tasks_on_cpu_1) == before))
	echo member >"$cgroup/isolated/cpuset.cpus.partition"
	smp_test system_pool_loaded 500
	(($(tasks_on_cpu_1) > before))

	echo isolated >"$cgroup/isolated/cpuset.cpus.partition"
	reload
	[[ ! $(tasks_on_cpu_1) ]]
	echo member >"$cgroup/isolated/cpuset.cpus.partition"
	rmdir "$cgroup/isolated"
	umount "$cgroup"
	reload
}

@test "a worker that loses its CPU keeps off the isolated ones" {
	smp_test only_cpu_goes 1
}
