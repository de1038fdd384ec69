# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# In a VM: loading the drivers that user/vm/drivers has built, and using them.

export DM_DISABLE_UDEV=1

# load_driver NAME ported|stock: in place of the other, if that is loaded.
load_driver() {
	local folder=${CONCDS_KO%/*}/drivers/$1 module

	# Each RAM disk has 16 MiB, whatever the kernel's default.
	[[ -d /sys/module/brd || ! -e $folder/brd.ko ]] ||
		insmod "$folder/brd.ko" rd_size=16384
	while read -r module; do
		[[ -d /sys/module/$module ]] || insmod "$folder/$module.ko"
	done <"$folder/order"
	for module in /sys/module/{dm_,}"$1"; do
		[[ ! -d $module ]] || rmmod "${module##*/}"
	done
	insmod "$folder/$2.ko"
}

# The VM's disk, whose requests end in an interrupt, if the kernel has a driver.
disk() {
	if [[ -b /dev/vda ]]; then echo /dev/vda; else echo /dev/ram0; fi
}

# crypt_open DEVICE [OPTION...]: make /dev/mapper/clear, always with one key.
crypt_open() {
	printf %032d 1 2 |
		cryptsetup open --type plain --cipher aes-xts-plain64 \
			--key-size 512 --key-file - "$@" clear
}

crypt_close() {
	[[ ! -e /dev/mapper/clear ]] || dmsetup remove clear
}

# How many items and tasks the pools of concds have run, from debugfs.
tasks_run() {
	awk 'NR > 1 { sum += $3 } END { print sum }' \
		/sys/kernel/debug/concds/workers
}
