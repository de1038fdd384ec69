#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# What user/vm/run promises. Boots are dear, so one serves most of the tests.
# shellcheck disable=SC2016,SC2154

bats_require_minimum_version 1.5.0

VM=$BATS_TEST_DIRNAME/../../vm/run
WORDS=('two words' "it's" '"$HOME" \ `id`' $'line\nbreak' '' '*' $'\xff')

# Runs in the VM, and leaves what it finds in the current directory.
survey() {
	printf '%s\0' "${@:2}" >arguments
	cat "$1" >host-file
	touch "$1.new" "$TMPDIR/mine" && echo writable >temporary
	findmnt -no VFS-OPTIONS / >root-options
	ls /sys/class/net >network
	ls -d /sys/module/concds /sys/kernel/debug/bdi "$CONCDS_KO" >present
	command -v concds >>present
	getconf _NPROCESSORS_ONLN >cpus
	cat /proc/cmdline >cmdline
	dmesg >log
	sleep 1000 &
	cat
	echo complaint >/dev/stderr
	exit 42
}

setup_file() {
	export WORK="$BATS_FILE_TMPDIR/a b,c"
	mkdir "$WORK"
	cd "$WORK" || return
	head -c 3000000 /dev/urandom >../stdin
	echo visible >../outside
	# Build first, as that may speak on stderr.
	"${VM%run}prepare"
	"$VM" --cpus 3 --timeout 120 --append concds_mark=1 -- \
		bash -c "$(declare -f survey); survey \"\$@\"" - \
		"$BATS_FILE_TMPDIR/outside" "${WORDS[@]}" \
		<../stdin >../stdout 2>../stderr || echo $? >../status
}

setup() {
	cd "$WORK" || return
}

@test "stdin, stdout, stderr and the exit status pass apart and whole" {
	cmp ../stdin ../stdout
	[ "$(<../stderr)" = complaint ]
	[ "$(<../status)" = 42 ]
}

@test "arguments arrive byte for byte" {
	printf '%s\0' "${WORDS[@]}" | cmp - arguments
}

@test "the host's files are seen, and only the current directory changes" {
	[ "$(<host-file)" = visible ]
	[ "$(<temporary)" = writable ]
	[ ! -e ../outside.new ]
	grep '^ro,' root-options
}

@test "the VM has the module, the client and debugfs, and no network" {
	[ "$(wc -l <present)" = 4 ]
	[ "$(<network)" = lo ]
}

@test "options reach the machine" {
	[ "$(<cpus)" = 3 ]
	grep -w concds_mark=1 cmdline
}

@test "the kernel boots, and patches itself, on one CPU" {
	grep 'smp: Brought up 1 node, 1 CPU$' log
	run -1 grep 'switching to SMP code' log
}

@test "a kernel warning fails a command that succeeded" {
	run -125 --separate-stderr "$VM" --no-load <<-'EOF'
		[ -e /sys/module/concds ] || echo absent
		echo '<4>WARNING: CPU: 0 PID: 1 at pretend.c:1' >/dev/kmsg
	EOF
	[ "$output" = absent ]
	[[ $stderr == *'the kernel reported: '*pretend.c:1 ]]
}

@test "a hang ends at the timeout, with the log" {
	run -124 "$VM" --timeout 1 -- sleep 1000 </dev/null
	[[ $output == *'Show Blocked State'*'no end after 1 seconds' ]]
}

@test "QEMU dies with the script" {
	# Only QEMU names this directory in its arguments.
	local qemu="^[^ ]*qemu-system.*path=$BATS_TEST_TMPDIR,"

	cd "$BATS_TEST_TMPDIR"
	TMPDIR=$PWD "$VM" -- sleep 1000 </dev/null 3>&- &
	until pgrep -f "$qemu"; do
		kill -0 $!
		sleep 0.1
	done
	kill -KILL $!
	timeout 20 pidwait -f "$qemu" || [ $? = 1 ]
}

@test "wrong usage exits with 2 and names the mistake" {
	for option in --cpus=0 --cpus=65 --mem=lots --kernel=../x --timeout=-1; do
		run -2 "$VM" "$option" -- true
		[[ $output == *"'${option#*=}'"* ]]
	done
	run -2 "$VM" --cpus
	run -2 "$VM" --frobnicate
}
