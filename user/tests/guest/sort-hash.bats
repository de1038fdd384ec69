#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# concds sort and concds hash, against coreutils and a CRC in Python.

load ../client

LIMIT=/sys/module/concds/parameters/file_max_mb

setup() {
	mkdir "$BATS_TEST_TMPDIR/work"
	cd "$BATS_TEST_TMPDIR/work" || return
	usual_limit=$(<"$LIMIT")
}

teardown() {
	echo "$usual_limit" >"$LIMIT"
}

@test "sort agrees with sort -n, in text and in binary" {
	# Enough for two workers to share, and the start of a gzip file.
	{ printf '\x1f\x8b\x08' && head -c 539997 /dev/urandom; } >keys
	od -Anone -v -td8 -w8 keys >numbers
	LC_ALL=C sort -n numbers >expected
	concds sort numbers --via ioctl --output text --json >answer
	tr -d ' ' <expected | cmp - text
	jq -e 'keys == ["items", "seconds"] and .items == 67500' answer
	concds sort - --format binary --via uring <keys |
		od -Anone -v -td8 -w8 | cmp - expected
}

@test "sort takes the extremes, other people's line ends, and nothing" {
	printf '%s\r\n' '# ids' 9223372036854775807 +07 '' -9223372036854775808 \
		' 7 ' -0 | gzip >odd
	same "$(concds sort odd | paste -s -d ' ')" \
		'-9223372036854775808 0 7 7 9223372036854775807'
	concds sort /dev/null --output out --json | grep '"items": 0'
	[[ -e out && ! -s out ]]
}

@test "hash gives the standard CRC32C" {
	printf 123456789 | concds hash - --json --via ioctl >answer
	concds hash /dev/null --json --via uring >>answer
	jq -se 'map(keys) == [range(2) | ["bytes", "digest", "seconds"]] and
		map([.digest, .bytes]) == [["e3069283", 9], ["00000000", 0]]' answer
}

@test "hash takes a file larger than a job may hold, and sort refuses it" {
	write_big_file >big
	same "$(concds hash big --via uring --output -)" "$BIG_FILE_CRC"
	echo 1 >"$LIMIT"
	same "$(concds hash - --via ioctl --output - < <(cat big))" "$BIG_FILE_CRC"

	split -b 300000 big block
	sha256sum block* | cut -c -64 >expected
	concds hash big --algorithm sha256 --block-size 300000 --via ioctl \
		--output - | cmp - expected

	truncate -s 1100000 big
	fails 1 '*file_max_mb*' concds sort big --format binary
}

@test "hash gives each block's SHA-256, and that of them all" {
	head -c 4096 /dev/urandom >whole
	split -b 1K whole block
	sha256sum block* | cut -c -64 >expected
	all=$(tr a-f A-F <expected | basenc -d --base16 | sha256sum | cut -c -64)
	concds hash whole --algorithm sha256 --block-size 1K --via uring --json |
		jq -r '.blocks[], .digest, .block_size' >found
	same "$(<found)" "$(cat expected && printf '%s\n' "$all" 1024)"
	same "$(concds hash /dev/null --algorithm sha256 --output -)" \
		"$(sha256sum /dev/null | cut -c -64)"
}
