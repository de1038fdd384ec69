#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The kernel's own detectors, with short timeouts, find nothing in a pool that
# is idle or flooded for much longer. If one fires, the VM's runner reports it.

load ../smp

setup_file() {
	load_smp_tests
}

teardown() {
	restore_knobs
}

# In hundredths.
load_average() {
	local load

	read -r load _ </proc/loadavg
	echo "$((10#${load/./}))"
}

# Each thread that counted as load would add 0.4 in that time.
@test "idle workers and long waits raise neither load nor a hung task" {
	set_knob /proc/sys/kernel/hung_task_timeout_secs 5
	former=$(load_average)
	smp_test long_waits 30000
	latter=$(load_average)
	echo "# load average in hundredths: $former, then $latter" >&3
	((latter < former * 2 / 3 + 35))
}

# Soft lockups are reported after twice the threshold.
alert_without_preemption() {
	[[ -e /sys/kernel/debug/sched/preempt ]] || skip "preemption is fixed"
	set_knob /sys/kernel/debug/sched/preempt none voluntary
	set_knob /proc/sys/kernel/watchdog_thresh 3
	set_knob /sys/module/rcupdate/parameters/rcu_cpu_stall_timeout 6
}

@test "a flood of items stalls neither RCU nor the watchdog" {
	alert_without_preemption
	smp_test flood_of_items 15000
}

@test "one huge loop stalls neither RCU nor the watchdog" {
	alert_without_preemption
	smp_test one_huge_loop 15000
}
