#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# shellcheck disable=SC2030,SC2031,SC2154
# A pool as a citizen of the kernel. The tests are in kunit/smp.

load ../smp

setup_file() {
	load_smp_tests
}

teardown_file() {
	rmmod concds_smp_test
}

teardown() {
	restore_knobs
}

@test "no submit is lost on a worker that is going to sleep" {
	smp_test submit_while_going_idle 600 8000
}

@test "no worker sleeps while a fork waits" {
	smp_test all_workers_meet 3 100
	smp_test lone_child 2 16
}

@test "a worker spins briefly after an item, and not at all when idle" {
	smp_test trickle_of_items 50 1000
}

@test "no one polls while a task sleeps" {
	smp_test sleeping_task 250 10000
}

@test "a chain of forks does not cost a wake-up each" {
	smp_test chain_of_forks 20000 500000
}

@test "past a limit, tasks still run once and a counter names the limit" {
	smp_test more_forks_than_fit 2000 100000
	smp_test past_deque_size 2 100
	smp_test past_help_depth 8
}

@test "a waiter runs no stranger: not on its stack, under its lock or at all" {
	smp_test many_looping_jobs 2000 20000
	smp_test loops_under_a_mutex 5 200
	smp_test short_beside_long 1 10
}

@test "what was waited for may be freed at once, even the pool" {
	smp_test free_after_wait 200 4000
	smp_test free_the_waiter 100 4000
	smp_test destroy_at_once 100 4000
}

@test "a small loop runs in the caller, idle or flooded" {
	smp_test small_loops 20000 1000000
}

@test "work can come from an interrupt, with interrupts off, or from reclaim" {
	smp_test from_hard_interrupt 2000 20000
	smp_test fork_with_interrupts_off 3 100
	smp_test under_memalloc 2000 20000
}

@test "a private pool keeps to its CPUs and its nice level" {
	smp_test private_pools
}

@test "a real-time hog on one CPU does not stall submits" {
	smp_test beside_a_hog 8 40
}

@test "work survives CPUs that come and go" {
	smp_test only_cpu_goes 1 3
	smp_test offline_fails
	smp_test cpus_come_and_go 1 10
}

@test "idle workers and long waits count as neither load nor hung" {
	smp_test long_waits 20
}

@test "a flooded pool lets others run" {
	smp_test flood_of_items 50
	smp_test one_huge_loop 50
}

@test "an item starts within a few ticks, beside a loop on every worker" {
	smp_test item_beside_loop 3 30
}

@test "items that block do not stop the pool, and their spares retire" {
	smp_test blocking_items 64 200
	smp_test loop_beside_blocked_workers
	[[ ! ${LONG:-} ]] || smp_test spares_retire
}

@test "past the limit on spares items wait, and a counter says so" {
	set_knob /sys/module/concds/parameters/max_spares 2
	smp_test past_max_spares 2
}

@test "a private pool has one thread a CPU, unless it asks for spares" {
	smp_test no_spares_by_default
}

@test "a wait or a cancel finds an item whichever pool it names" {
	smp_test wait_in_wrong_pool
	smp_test wait_for_overlapping_runs
}

@test "a pending item is cancelled at once, and every wait can be killed" {
	smp_test cancel_behind_other_items
	smp_test killed_waits
}

@test "a callback that leaks atomic context or RCU is reported by name" {
	smp_test leaking_callbacks
	dmesg | grep 'concds: leak_in_item .* leaked .* RCU 0->1'
	dmesg | grep 'concds: leak_in_task .* leaked .* preempt 0x0->0x1'
	dmesg | grep 'concds: leak_in_body .* leaked'
}

@test "a worker with endless items of its own still serves other inboxes" {
	smp_test stranded_inbox 500
}

@test "shards of one CPU wake each other, and survive hotplug" {
	reload shard_size=1
	smp_test submit_while_going_idle 200 4000
	smp_test all_workers_meet 2 50
	smp_test lone_child 1 8
	smp_test steals_across_shards
	smp_test stranded_inbox 500
	smp_test blocking_items 64
	smp_test cpus_come_and_go 1 10
	reload
}

# counts: the system pool's counters, and the events traced, as NAME=COUNT.
counts() {
	awk 'NR == 1 { split($0, names) }
		NR == FNR && $1 == "0" { for (i = 3; i <= NF; i++) n[names[i]] += $i }
		match($0, / concds_[a-z_]+: pool=0 /) {
			n[substr($0, RSTART + 1, RLENGTH - 10)]++
		}
		END { for (name in n) print name "=" n[name] }' \
		/sys/kernel/debug/concds/workers "$TRACING/trace"
}

@test "counters and tracepoints agree" {
	local -A old new
	local name count

	trace concds
	while IFS='=' read -r name count; do old[$name]=$count; done < <(counts)
	smp_test burst 100
	sleep 0.2
	while IFS='=' read -r name count; do
		new[$name]=$((count - ${old[$name]:-0}))
	done < <(counts)
	declare -p new

	((new[concds_submit] == ${report% submits}))
	((new[steals] > 0 && new[concds_steal] == new[steals]))
	((new[tasks] == new[concds_submit] + new[steals]))
	((new[sleeps] > 0 && new[concds_sleep] > 0))
	((new[wakeups] > 0 && new[concds_wake] > 0))
	((new[takeovers] > 0 && new[concds_takeover] == new[takeovers]))
	((new[exposures] > 0 && new[over_deque_size] == 0))
	[[ ${new[failed_steals]} && ${new[forced_exposures]} ]]
}

# chain N: a formula with N variables, of which no two neighbours are false.
chain() {
	local i

	echo "p cnf $1 $(($1 - 1))"
	for ((i = 1; i < $1; i++)); do
		echo "$i $((i + 1)) 0"
	done
}

# Set $thread to the job's, which is younger than $client. pgrep is too slow.
find_job_thread() {
	local name

	read -r _ _ _ _ thread </proc/loadavg
	for (( ; thread > client; thread--)); do
		read -r name 2>/dev/null <"/proc/$thread/comm" || continue
		[[ $name != concds-sat ]] || return 0
	done
	return 1
}

# freeze_in_job TRANSPORT: lengthen the job until a freeze lands inside it.
freeze_in_job() {
	local size=38 models=102334155 fewer=63245986 landed='' thread client
	local formula=$BATS_TEST_TMPDIR/formula out=$BATS_TEST_TMPDIR/out

	until [[ $landed ]]; do
		chain "$size" >"$formula"
		concds sat "$formula" --count --via "$1" >"$out" 3>&- &
		client=$!
		until find_job_thread || [[ ! -e /proc/$client ]]; do :; done
		echo freeze >/sys/power/state
		! find_job_thread || landed=yes
		wait "$client"
		grep -x "models *$models" "$out"
		# The counts are Fibonacci's numbers.
		((size += 2, fewer += models, models += fewer))
	done
}

@test "a job gives the right answer across a suspend" {
	[[ -e /sys/power/pm_test ]] || skip 'no pm_test'
	set_knob /sys/module/suspend/parameters/pm_test_delay 0
	set_knob /sys/power/sync_on_suspend 0
	set_knob /sys/power/pm_test freezer none
	freeze_in_job ioctl
	[[ ! ${LONG:-} ]] || freeze_in_job uring
}

@test "extreme parameters work, and the module can go straight after work" {
	reload deque_size=1
	smp_test more_forks_than_fit 2000
	smp_test past_deque_size 2
	smp_test burst 2000
	reload help_depth=16
	smp_test past_help_depth 16
	reload
}

@test "the module stays while the device is open" {
	rmmod concds_smp_test
	run rmmod concds 5</dev/concds
	load_smp_tests
	[[ $output == *'in use'* ]]
}
