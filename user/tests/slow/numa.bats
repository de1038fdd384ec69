#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# For a VM of four CPUs in two nodes.

load ../smp

setup_file() {
	load_smp_tests
}

@test "shards, deques and inboxes are on the nodes of their CPUs" {
	smp_test memory_on_its_node
}

@test "a loop that names a node runs only there" {
	smp_test loop_on_node 20
}

@test "a loop finishes even if no worker of its node is free" {
	smp_test loop_on_busy_node
}

@test "an item stays on its node while a worker there is free" {
	smp_test items_stay_on_node 20
}

@test "work spreads to the other node" {
	smp_test all_workers_meet 10
	smp_test steals_across_shards
	smp_test cpus_come_and_go 2
}
