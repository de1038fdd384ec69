#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Other ways to build: with clang, and inside a kernel tree.

load ../client

setup() {
	cd "$TOP" || return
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
