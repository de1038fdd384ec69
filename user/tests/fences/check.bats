#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The fence check on small objects, built for $MACHINE, with known costs.

bats_require_minimum_version 1.5.0

only() {
	[ "$MACHINE" = "$1" ] || return 0
	"${@:2}"
}

# build SOURCE: it may use samples.h.
build() {
	local cc=(gcc -mindirect-branch=thunk-extern -fcf-protection=none
		-mfunction-return=thunk-extern)

	[ "$MACHINE" != arm64 ] || cc=(aarch64-linux-gnu-gcc)
	printf '%s\n' "${1//;/;$'\n'}" >"$BATS_TEST_TMPDIR/sample.c"
	"${cc[@]}" -O2 -g -fno-pie -include "$BATS_TEST_DIRNAME/samples.h" \
		-c "$BATS_TEST_TMPDIR/sample.c" -o "$BATS_TEST_TMPDIR/sample.o"
}

# check STATUS HEADING COLUMN NAME COST [SLOW-PATH]
check() {
	cat >"$BATS_TEST_TMPDIR/page" <<-EOF
	.. list-table::

	   * - $2
	     - $3
	     - Left out
	   * - \`\`$4\`\`
	     - $5
	     - ${6:+\`\`$6()\`\`}
	EOF
	run "-$1" python3 -B "$BATS_TEST_DIRNAME/check.py" "$MACHINE" \
		"$BATS_TEST_TMPDIR"/{page,sample.o}
}

# costs COST SOURCE [SLOW-PATH]: that is what its function op() costs.
costs() {
	build "$2"
	check 0 Function Cost op "$1" "${3:-}"
}

@test "$MACHINE: each instruction is told from the others" {
	local heavy='1 fence, 2 atomics'

	costs "$heavy / $heavy, 1 acquire, 1 release, 1 read barrier" '
		long op(long *p) { fence(); add(p); swap(p);
		read_barrier(); release(p); return acquire(p); }'
}

@test "$MACHINE: a fence on a fence-free path fails, and is pointed out" {
	build 'void op(void) { fence(); }'
	check 1 Function Cost op nothing
	[[ $output == *'must be fence-free'*'fence ('*'op sample.c:1'* ]]
	check 1 Function Cost op '2 fences'
	[[ $output == *'the table says: 2 fences'* ]]
}

@test "$MACHINE: calls, tail calls and recursion are followed" {
	costs '2 fences' '
		APART void leaf(int n) { fence(); if (n) leaf(n - 1); flag = 0; }
		void op(int n) { leaf(n); leaf(2); }'
}

@test "$MACHINE: a cold part is followed, and the next function is not" {
	costs '1 atomic' '
		APART __attribute__((cold)) void rare(void) { flag = 1; }
		void op(long *p) { if (*p) { rare(); add(p); } flag = 2; }'
	only x86-64 grep -q op.cold "$BATS_TEST_TMPDIR/sample.o"
	costs nothing '__attribute__((noreturn)) void __stack_chk_fail(void);
		void op(void) { __stack_chk_fail(); }
		__attribute__((cold)) void next(void) { fence(); }'
}

@test "$MACHINE: a site that the compiler copies counts once" {
	costs '1 fence' 'void op(void) {
		_Pragma("GCC unroll 4") for (int i = 0; i < 4; i++) fence(); }'
}

@test "$MACHINE: a slow path is left out, whether inline or not, if it exists" {
	local rest='void slow(long *p) { add(p); }
		void op(long *p) { fence(); if (*p) slow(p); }'

	costs '1 fence' "APART $rest" slow
	costs '1 fence' "static inline $rest" slow
	check 1 Function Cost op '1 fence, 1 atomic' gone
	[[ $output == *'no slow path is called gone'* ]]
}

@test "$MACHINE: locks, unknown callees and pointers are not free" {
	costs '1 lock, 3 unknown calls' '
		void _raw_spin_lock(void), _raw_spin_unlock(void), other(void);
		void op(void (*fn)(void)) { _raw_spin_lock(); other(); fn();
			_raw_spin_unlock(); fn(); }'
	costs '1 lock' 'void op(long *p) { __raw_spin_lock(p); }'
}

@test "$MACHINE: code that the kernel patches in counts" {
	costs '2 fences' 'void op(void) { asm(ALTERNATIVE("nop", FENCE));
		asm goto(STATIC_BRANCH :::: on); return; on: fence(); }'
	only x86-64 costs '1 unknown call' 'void op(void) {
		asm(ALTERNATIVE("call *pv_ops(%rip)", "cli"));
		asm volatile("call *pv_ops+8(%rip)"); }'
}

@test "$MACHINE: every kind needs a row, and every row a kind" {
	build 'struct concds_toy_kind { const char *name; long size;
			void (*get)(void), (*put)(void); };
		static void get(void) { flag = 1; }
		static void put(void) { fence(); }
		const struct concds_toy_kind toys[] = {
			{ "a", 1, get, put }, { "b", 1, put, get } };'
	check 1 Toy Put a '1 fence'
	[ "${lines[1]}" = "ok 1 - $MACHINE toy a put: 1 fence" ]
	[ "${lines[2]}" = "not ok 2 - $MACHINE toy b" ]
	check 1 Toy Put c nothing
	[ "${lines[2]}" = '# the module has no such kind' ]
}

@test "$MACHINE: a table that cannot be read fails" {
	build 'void op(void) {}'
	check 1 Function Cost op '1 fense'
	[[ $output == *'"1 fense" is not a cost'* ]]
	check 1 Function Cost missing nothing
	[[ $output == *'not exactly one function'* ]]
}
