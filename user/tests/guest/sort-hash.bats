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
	jq -e 'keys - ["columns"] == ["format", "items", "seconds", "skipped"] and
		.items == 67500' answer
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
	jq -se 'map(keys) == [range(2) | ["bytes", "digest", "driver", "seconds"]] and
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

# One block, one full block of digests, and one more of each.
@test "hash gives the digest of fsverity, at each edge of its tree" {
	head -c $((129 * 4096 + 1)) /dev/urandom >whole
	for size in 0 1 4096 4097 $((128 * 4096)) $((128 * 4096 + 1)); do
		head -c "$size" whole >"part $size"
	done
	fsverity digest whole part* >expected
	concds hash whole part* --algorithm fsverity --output found
	cmp expected found
	concds hash whole --algorithm fsverity --json >answer
	same "sha256:$(jq -r .digest answer) whole" "$(head -n 1 expected)"
	grep "^driver *: $(jq -r .driver answer)$" /proc/crypto
}

@test "fsverity takes a file or a pipe that is larger than a job may hold" {
	write_big_file >big
	expected=$(fsverity digest --compact big)
	echo 1 >"$LIMIT"
	# So the module reads the file itself, and no copy is made.
	same "$(TMPDIR=/none concds hash big --algorithm fsverity -o -)" "$expected"
	same "$(concds hash - --algorithm fsverity -o - < <(cat big))" "$expected"
}

@test "hash checks a list, and names each file that fails" {
	names=(plain $'two\nlines\\' ' blank' $'\xe9')
	for name in "${names[@]}"; do
		echo "$name" >"$name"
	done
	concds hash "${names[@]}" --output crcs --json >answer
	jq -e '[.files[].name] == ["plain", "two\nlines\\", " blank", "é"]' answer
	fsverity digest plain ' blank' | sed 's/$/\r/' >verity
	concds hash --check crcs verity --json | jq -e '.checked == 6'

	echo changed >plain
	rm ' blank'
	run concds hash --check crcs
	[[ $status == 1 && $output == *'plain: the digest differs'* ]]
	[[ $output == *' blank: No such file'*'2 of 4 files failed'* ]]
	sha256sum plain >other
	fails 1 '*other:1: *give --algorithm*' concds hash --check other
	echo 'no digest' >other
	fails 1 '*other:1: expected a digest*' concds hash --check other
	fails 1 '*names no file' concds hash --check /dev/null
	run concds hash other plain --output plain
	[[ $status != 0 && $(<plain) == changed ]]
}
