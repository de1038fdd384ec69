#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# One boot of Debian's arm64 kernel does the work; the host checks the answers.

load ../client

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	write_big_file >big
	shuf big >shuffled
	# shellcheck disable=SC2016
	"$TOP/user/vm/run" --kernel arm64 -- bash -ec '
		uname -m >machine
		for job in span bfs; do
			concds $job "$1/sample.graph" --json --output $job.out >$job.json
		done
		concds sat "$1/sample.cnf" --count --json --output sat.out >sat.json
		concds span torus2d:300 --json >torus
		concds sort shuffled --output sorted
		concds hash big --json >crc
		concds hash big --algorithm sha256 --block-size 2M --output sha
		concds check --json >kinds
		for suite in jobs structures waits; do
			"$2" $suite ioctl && "$2" $suite uring || exit
		done >abi 2>&1
	' - "$SAMPLES" "$TOP/build/arm64/user/tests/abi" </dev/null ||
		{ cat abi && false; }
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

@test "the VM is arm64" {
	same "$(<machine)" aarch64
}

@test "span, bfs and sat give the right answers" {
	"$VERIFY" check metis "$SAMPLES/sample.graph" span bfs
	"$VERIFY" check cnf "$SAMPLES/sample.cnf" sat
	same "$(jq -c '[.vertices, .components]' torus)" '[90000,1]'
}

@test "sort and hash give the right answers" {
	cmp sorted big
	same "$(jq -r .digest crc)" "$BIG_FILE_CRC"
	same "$(<sha)  -" "$(sha256sum <big)"
}

@test "every kind keeps its promise" {
	jq -e '.failed == 0 and .passed > 20' kinds
}
