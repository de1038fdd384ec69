#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Other ways to build: with parts left out, with clang, and inside a kernel tree.

load ../client

setup() {
	cd "$TOP" || return
}

# build_with OPTION...: build/host/concds.ko and the samples, for Linux 6.12.
build_with() {
	KDIR=$(user/vm/kernel 6.12)/build make -s module KCFLAGS=-Werror \
		CONFIG_CONCDS_SAMPLES=m "$@"
	symbols=$(nm build/host/concds.ko)
}

@test "the pool builds and loads alone" {
	build_with CONFIG_CONCDS_DEV=n CONFIG_CONCDS_SETS=n
	run grep -cE 'concds_(ioctl|sat|set_|pqueue|combin|job)' <<<"$symbols"
	same "$output" 0
	user/vm/run --no-load -- bash -ec '
		insmod build/host/concds.ko
		[[ ! -e /dev/concds ]]
		insmod build/host/concds_sample_loop.ko
		insmod build/host/concds_sample_fork.ko
		rmmod concds_sample_loop concds_sample_fork concds' </dev/null
}

@test "the device works without the built-in jobs and the sets" {
	build_with CONFIG_CONCDS_JOBS=n CONFIG_CONCDS_SETS=n
	run grep -cE 'concds_(sat|set_|pqueue|combin)' <<<"$symbols"
	same "$output" 0
	info=$(user/vm/run --no-load -- bash -ec '
		insmod build/host/concds.ko
		insmod build/host/concds_sample_job.ko
		concds info --json' </dev/null)
	same "$(jq -c '[(.jobs | length), .kinds.set, .kinds.queue[0]]' <<<"$info")" \
		'[1,[],"basket"]'
}

@test "the modules build with clang, without a warning" {
	user/vm/setup clang
	user/vm/kernel clang
	run user/vm/modules clang
	same "$status $output" '0 '
	grep -qa 'clang version' build/clang/kmod/pool/fork.o
	[[ -e build/clang/kunit/main.o && -e build/clang/kunit/torture/main.o ]]
}

@test "so do the library and the client" {
	user/vm/setup clang
	make -s -C user/cli CC=clang "BUILD=$BATS_TEST_TMPDIR" 'CFLAGS=-O2 -Werror'
	"$BATS_TEST_TMPDIR/bin/concds" --version
}

@test "kunit.py runs the suites, built into a kernel, as the manual says" {
	source=$(user/vm/kernel source)/tree/
	mkdir -p build/in-tree/objects
	cd build/in-tree
	"$TESTS/manual/extract.py" .
	rm -rf linux
	cp -al "$source" linux || cp -aT --remove-destination "$source" linux
	cd linux
	# The next run then builds only concds.
	ln -s ../objects .kunit
	CONCDS=$TOP PYTHONDONTWRITEBYTECODE=1 bash -e ../in-tree >../log 2>&1 ||
		{ cat ../log && false; }
	grep 'PASSED.* concds-deque' ../log
	run grep 'concds/.*warning' ../log
	same "$output" ''
}
