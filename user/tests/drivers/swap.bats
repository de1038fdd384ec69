#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Swap on the ported dm-crypt, for DURATION seconds, with no new thread to be had.

load drivers

PRESSURE=$BATS_TEST_DIRNAME/../../../build/tests/pressure

# field FILE NAME
field() {
	awk -v "name=$2" '$1 == name { print $2 }' "$1"
}

@test "swapping never hangs, and no page is corrupt" {
	local device=/dev/vda megabytes

	# A RAM disk is filled first, so that a write to it needs no memory.
	insmod "${CONCDS_KO%/*}/drivers/crypt/brd.ko" rd_nr=1 rd_size=$((192 << 10))
	load_driver crypt ported
	if [[ ! -b $device ]]; then
		device=/dev/ram0
		dd if=/dev/zero of=$device bs=1M count=192 oflag=direct
	fi
	crypt_open $device
	mkswap /dev/mapper/clear
	swapon /dev/mapper/clear

	megabytes=$(($(field /proc/meminfo MemAvailable:) / 1024 + 64))
	"$PRESSURE" "$megabytes" "$DURATION" >&3
	echo "# $(field /proc/vmstat pswpout) pages out," \
		"$(field /proc/vmstat pswpin) in; rescued batches:" \
		"$(cat /sys/kernel/concds_workqueue/*/rescues | xargs)" >&3
	(($(field /proc/vmstat pswpin) > 10 * DURATION))
	(($(field /proc/vmstat oom_kill) == 0))
	swapoff /dev/mapper/clear
	crypt_close
}
