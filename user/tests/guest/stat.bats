#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# concds stat.

load ../client

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

@test "stat counts a job's work, and its total adds up" {
	concds stat --json --via ioctl >before
	concds span torus2d:200
	concds stat --json --via uring >after
	jq -se --argjson cpus "$(nproc)" '.[0].total.tasks as $before | .[1] |
		.total.tasks > $before and [.workers[].cpu] == [range($cpus)] and
		.total.sleeps == ([.workers[], .guests | .sleeps] | add)' \
		before after
}

@test "stat and debugfs give each counter the same name and value" {
	cp /sys/kernel/debug/concds/workers listed
	concds stat --json >counters
	concds stat >table
	cmp listed /sys/kernel/debug/concds/workers
	jq -r '"worker \(.guests | keys_unsorted | join(" "))",
		(.workers[] | "concds/" + join(" ")),
		(.guests | "concds/guests " + join(" "))' counters |
		diff - <(grep -E '^(pool|0) ' listed | cut -d ' ' -f 2-)
	same "$(awk '$1 == "total" { $1 = ""; print }' table)" \
		" $(jq -r '[.total[]][:7] | join(" ")' counters)"
}
