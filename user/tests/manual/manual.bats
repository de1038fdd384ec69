#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The manual builds, and its examples do what it says. Those that install
# concds are run by ../slow/packages.bats and ../slow/builds.bats.

load ../client

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	"$TESTS/manual/extract.py" examples
	# shellcheck source=user/vm/common.sh
	. "$TOP/user/vm/common.sh"
}

@test "the manual builds without a warning" {
	run make -s -C "$TOP" docs
	same "$status $output" '0 '
	grep -q 'id="c.concds_fork"' "$BUILD/docs/api.html"
}

@test "every public function is in the reference" {
	make -s -C "$TOP" docs
	names=$(grep -rhoP '^EXPORT_SYMBOL_GPL\(\Kconcds\w+' "$TOP/kmod")
	for name in $names; do
		# kernel-doc has no entry for a variable.
		[[ $name == *_wq ]] && text=$name || text="id=\"c.$name\""
		grep -q "$text" "$BUILD/docs/api.html" ||
			same "$name" 'a documented function'
	done
}

@test "the examples run" {
	"$TOP/user/vm/prepare"
	cp "$TESTS/manual/mine.c" .
	printf '%s\n' 'obj-m := mine.o' "ccflags-y := -I$TOP/kmod/include" >Kbuild
	make -s -C "$("$TOP/user/vm/kernel" "$DEFAULT_KERNEL")/build" "M=$PWD" \
		"KBUILD_EXTRA_SYMBOLS=$BUILD/$DEFAULT_KERNEL/Module.symvers" \
		CONFIG_DEBUG_INFO_BTF_MODULES=
	cp examples/first first.c
	for source in first.c "$TESTS/manual/queue.c"; do
		cc -Wall -Werror -I. -I"$TOP"/{uapi,user/lib} "$source" \
			"$BUILD/lib/libconcds.a" -luring -o "$(basename "$source" .c)"
	done
	gzip <"$SAMPLES/streets.gr" >roads.gr.gz
	cp "$SAMPLES/sample.cnf" puzzle.cnf

	# shellcheck disable=SC2016
	run "$TOP/user/vm/run" -- sh -ec 'insmod mine.ko; rmmod mine; ./first; ./queue
		exec >printed; . examples/commands
		insmod "${CONCDS_KO%.ko}_bench.ko"; . examples/predict' </dev/null
	same "$status $output" $'0 6\n3'
	grep -q '^7.0$' distances.tsv
	grep -q '"models"' printed
	grep -q '^throughput' printed
}
