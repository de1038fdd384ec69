# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034,SC2154
# What the tests of the concds command share.

TESTS=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
TOP=${TESTS%/user/tests}
SAMPLES=$TESTS/inputs
VERIFY=$TESTS/verify.py
DUMP=$TOP/build/tests/dump
PATH=$TOP/build/bin:$PATH

build_client() {
	env -u MAKEFLAGS make -s -C "$TOP/user/cli" all "$DUMP"
}

# table graphs|cnf: the rows for our samples and for $INPUTS, with full paths.
table() {
	local folder file rest

	for folder in "$SAMPLES" ${INPUTS:+"$(cd "$TOP" && realpath "$INPUTS")"}
	do
		while IFS=$'\t' read -r file rest; do
			[[ ! -d $folder/$1 ]] || file=$1/$file
			printf '%s\t%s\n' "$folder/$file" "$rest"
		done < <(tail -n +2 "$folder/$1.tsv")
	done
}

# Over 1 MiB. Python is slow in a VM, so client.bats checks this CRC.
BIG_FILE_CRC=62b671e2
write_big_file() {
	seq 175000
}

# same FOUND EXPECTED [WHAT]
same() {
	[[ $1 != "$2" ]] || return 0
	echo "${3:+$3: }got '$1', expected '$2'"
	return 1
}

# fails STATUS PATTERN COMMAND...: so it exits, and says, with no other output.
fails() {
	local status=0 said out=$BATS_TEST_TMPDIR/stdout

	said=$("${@:3}" 2>&1 >"$out") || status=$?
	# shellcheck disable=SC2053
	[[ $status != "$1" || $said != $2 || -s $out ]] || return 0
	echo "${*:3}: status $status, said '$said', printed '$(<"$out")'"
	return 1
}
