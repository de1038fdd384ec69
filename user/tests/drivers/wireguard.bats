#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Linux's WireGuard on concds: a tunnel between two namespaces of the VM, whose
# packets go over its loopback device.

load drivers
load ../smp

# add_end NUMBER OTHER-NUMBER
add_end() {
	ip netns add "end$1"
	ip link add wg0 type wireguard
	wg set wg0 listen-port "5182$1" private-key "key$1" \
		peer "$(wg pubkey <"key$2")" allowed-ips "10.0.0.$2/32" \
		endpoint "127.0.0.1:5182$2"
	ip link set wg0 netns "end$1"
	ip -n "end$1" address add "10.0.0.$1/24" dev wg0
	ip -n "end$1" link set wg0 up
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	load_driver wireguard ported
	mount -t tmpfs run /run
	ip link set lo up
	(umask 077 && wg genkey >key1 && wg genkey >key2)
	add_end 1 2
	add_end 2 1
}

teardown() {
	touch stop
	restore_knobs
	ip -n end1 link delete wg0
	ip -n end2 link delete wg0
	ip -all netns delete
	umount -R /run
}

received() {
	ip netns exec end2 wg show wg0 transfer | cut -f 2
}

# Wait until another 100 kB has come through.
flows() {
	local goal=$(($(received) + 100000)) tries=600

	until (($(received) >= goal)); do
		((tries--))
		sleep 0.1
	done
}

stream() {
	until [[ -e stop ]]; do
		head -c 256K /dev/urandom
	done
}

@test "a stream comes through whole, across CPU hotplug and the freezer" {
	local tries=300 receiver sender

	set_knob /sys/module/suspend/parameters/pm_test_delay 0
	set_knob /sys/power/sync_on_suspend 0
	set_knob /sys/power/pm_test freezer none
	before=$(tasks_run)

	mkfifo copy
	ip netns exec end2 busybox nc -l -p 7000 -e sh -c 'exec cksum >got' 3>&- &
	receiver=$!
	until ip netns exec end2 ss -ltn | grep -q :7000; do
		((tries--))
		sleep 0.1
	done
	cksum <copy >sent 3>&- &
	stream 3>&- | tee copy 3>&- |
		ip netns exec end1 busybox nc 10.0.0.2 7000 3>&- &
	sender=$!

	for _ in 1 ${LONG:+2 3}; do
		flows
		echo 0 >/sys/devices/system/cpu/cpu1/online
		flows
		echo 1 >/sys/devices/system/cpu/cpu1/online
		flows
		echo freeze >/sys/power/state
	done
	flows
	touch stop
	wait "$sender"
	wait "$receiver"
	echo "# checksum and bytes: $(<got)" >&3
	cmp sent got
	(($(tasks_run) > before + 100))
}
