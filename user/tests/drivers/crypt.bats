#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Linux's dm-crypt on concds. With LONG set, more of its options are tried.

load drivers

teardown() {
	crypt_close
}

# check_io SEED OPTION...: two writers, with checksums that name the seed.
check_io() {
	fio --name=check --filename=/dev/mapper/clear --thread --numjobs=2 \
		--size=2M --offset_increment=2M --direct=1 --ioengine=libaio \
		--iodepth=16 --rw=randwrite --bsrange=4k-32k --verify=crc32c \
		--verify_state_save=0 --verify_fatal=1 --group_reporting "--randseed=$1" \
		"${@:2}"
}

@test "what the ported driver wrote, both it and the kernel's read" {
	load_driver crypt ported
	crypt_open "$(disk)"
	before=$(tasks_run)
	check_io 1
	(($(tasks_run) > before + 100))
	crypt_close

	load_driver crypt stock
	crypt_open "$(disk)"
	check_io 1 --verify_only
}

@test "what the kernel's driver wrote, the ported one reads" {
	load_driver crypt stock
	crypt_open "$(disk)"
	check_io 2 --do_verify=0
	crypt_close

	load_driver crypt ported
	crypt_open "$(disk)"
	check_io 2 --verify_only
	# The check can fail.
	dd if=/dev/urandom "of=$(disk)" bs=4k seek=9 count=1 oflag=direct
	run check_io 2 --verify_only
	((status != 0))
}

@test "its queues are shown, and go with the device" {
	load_driver crypt ported
	crypt_open /dev/ram0
	grep -x 1 /sys/kernel/concds_workqueue/kcryptd_io-*/{per_cpu,max_active}
	grep -x 0 /sys/kernel/concds_workqueue/kcryptd-*/per_cpu
	crypt_close
	[[ -z $(ls /sys/kernel/concds_workqueue) ]]
}

@test "it is right with each of its options for queues" {
	local option seed=3

	[[ ${LONG:-} ]] || skip 'LONG is not set'
	load_driver crypt ported
	for option in same_cpu_crypt submit_from_crypt_cpus no_read_workqueue \
		no_write_workqueue high_priority; do
		dmsetup create clear --table "0 8192 crypt aes-xts-plain64 \
			$(printf %064d 1 2) 0 $(disk) 0 1 $option"
		check_io $((seed++))
		crypt_close
	done
}
