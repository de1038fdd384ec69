#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# What the concds command does before it needs the device.

load client

setup_file() {
	build_client
}

setup() {
	mkdir "$BATS_TEST_TMPDIR/work"
	cd "$BATS_TEST_TMPDIR/work" || return
}

@test "help lists each command, and each command has examples" {
	for command in info stat bench span bfs sat sort hash; do
		concds --help | grep "^  $command "
		concds "$command" --help | grep "^  concds $command "
		concds "$command" --help | awk 'length > 80 { exit 1 }'
	done
}

@test "the version is the one that DKMS knows" {
	same "$(concds --version)" \
		"concds $(sed -n 's/^PACKAGE_VERSION=//p' "$TOP/dkms.conf")"
}

@test "wrong usage exits with 2 and names the mistake" {
	fails 2 'Usage: *' concds
	fails 2 "*no command 'spin'*" concds spin
	fails 2 '*options follow the command*' concds --json info
	fails 2 '*missing GRAPH*' concds span
	fails 2 "*extra operand 'b'" concds span a b
	fails 2 "*no option '--count'*" concds span a --count
	fails 2 "*no option '-x'*" concds span a -xy
	fails 2 '*--via needs a value' concds info --via
	fails 2 '*--json takes no value' concds info --json=yes
	fails 2 "*'mail'; choose from ioctl, uring" concds info --via mail
	fails 2 "*'png'; choose from *metis, mtx*" concds span a --format png
	fails 2 '*not a format for graphs' concds span a --format cnf
	fails 2 '*only format for formulas*' concds sat a --format mtx
	fails 2 "*--source takes*'-1'" concds bfs torus2d:3 --source -1
	fails 2 '*--timeout takes*' concds sat a --timeout 0
	fails 2 '*--components needs --output' concds span a --components
	fails 2 "*no option '-o'*" concds info -o out
	fails 2 '*NAME:SIZE*' concds span torus2d:big
	for list in '' '1,' 3-1 0-8192 1x; do
		fails 2 '*--cpus takes*' concds span a --cpus "$list"
	done
}

@test "a fault in the input is reported as file:line: cause" {
	printf '%% two\n2 1\n2\n3\n' >bad.graph
	fails 1 'bad.graph:4: vertex 3 is outside*' concds span bad.graph --json
	fails 1 '<stdin>:4: vertex 3 is outside*' concds bfs - <bad.graph
	fails 1 '*wide.cnf:2: 64 variables, but the limit is 63' \
		concds sat "$SAMPLES/wide.cnf"
	fails 1 '*a formula, not a graph' concds span "$SAMPLES/sample.cnf"
	fails 1 'concds: gone: No such file or directory' concds sat gone
	fails 1 'concds: .: Is a directory' concds span .
	fails 1 '*no such file or generator*' concds span torus:5
	fails 1 '*too large; the limits are*' concds span torus3d:100000
	fails 1 '*no vertex 7; its ids lie between 1 and 82' \
		concds bfs "$SAMPLES/collatz.txt" --source 7
}

@test "control characters in names and fields are escaped" {
	printf '1 2\n1 \033c\n' >$'a\nb'
	fails 1 "a\\\\x0ab:2: *found '\\\\x1bc'*" concds span $'a\nb'
}

@test "a missing device says how to load the module" {
	[[ ! -e /sys/module/concds ]] || skip 'the module is loaded here'
	for via in ioctl uring; do
		fails 1 '*not loaded*modprobe concds*' concds info --via "$via"
	done
	fails 1 '*not loaded*modprobe concds*' concds span torus2d:3
}

@test "a failure leaves --output as it was" {
	echo old >out
	echo '1 x' >bad
	fails 1 'bad:1:*' concds span bad --output out
	fails 2 '*would replace the input*' concds span out --output ./out
	fails 1 '*cannot write no/out: No such*' concds span bad --output no/out
	same "$(cat out && ls -A)" $'old\nbad\nout'
}

@test "a signal during a read leaves no draft of --output" {
	mkfifo pipe
	concds span pipe --output out 3>&- &
	exec 5>pipe
	compgen -G '.concds-*'
	kill $!
	wait $! || status=$?
	same "$status $(ls -A)" '143 pipe'
}

@test "a slow read shows progress on a terminal, and only there" {
	feed='(seq 400000; sleep 0.7; seq 100000; echo x) | paste - - |
		concds span -'
	script -qc "$feed" /dev/null </dev/null | grep 'reading [0-9]* MB'
	fails 1 '<stdin>:250001: *' sh -c "$feed"
}

@test "sort names the line that is not one integer" {
	refuses() {
		printf '1\n\n%s\n4\n' "$1" >bad
		fails 1 "bad:3: expected $2" concds sort bad --output out
	}
	refuses 2.5 "an integer, found '2.5'"
	refuses 1,000 "an integer, found '1,000'"
	refuses ,5 "an integer, found ',5'"
	refuses - "an integer, found '-'"
	refuses '2 3' "the end of the line, found '3'"
	refuses 9223372036854775808 'an integer from -2^63 to 2^63 - 1, *'
	refuses -9223372036854775809 'an integer from -2^63 to 2^63 - 1, *'
	refuses 18446744073709551616 '*does not fit in 64 bits'
	same "$(ls -A)" bad
}

@test "sort and hash refuse what they cannot read, and wrong usage" {
	printf 123456789 >nine
	truncate -s 17G huge
	fails 1 '*nine: 9 bytes are not a whole number*' \
		concds sort nine --format binary
	fails 1 '*huge: over the limit*' concds sort huge --format binary
	fails 1 '*huge: over the limit*raise --block-size' \
		concds hash huge --algorithm sha256 --block-size 1K
	fails 1 'concds: gone: No such file or directory' concds hash gone
	fails 1 'concds: .: Is a directory' concds sort . --format binary
	fails 2 "*'csv'; choose from text, binary" concds sort nine --format csv
	fails 2 '*choose from crc32c, sha256, fsverity' concds hash nine --algorithm md5
	fails 2 '*needs --algorithm sha256' concds hash nine --block-size 1
	for size in '' 0 2G 1073741825 1KB 18014398509481985K; do
		fails 2 '*--block-size takes*' concds hash nine --block-size "$size"
	done
}

@test "the CRC that VMs expect is the one that Python finds" {
	same "$(printf 123456789 | "$TESTS/crc32c.py")" e3069283
	same "$(write_big_file | "$TESTS/crc32c.py")" "$BIG_FILE_CRC"
}
