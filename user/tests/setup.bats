#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Which of Debian's kernels the set-up picks, and how it runs them.

# releases SERIES FLAVOUR: from an archive in the middle of an update.
releases() {
	printf 'linux-%s\n' {headers,image}-6.12-amd64 \
		image-6.12.121+deb12-{,rt-}amd64 \
		headers-6.12.122+deb12-{,rt-,cloud-}amd64 \
		image-6.12.122+deb12-{,rt-}amd64-unsigned \
		headers-6.1.0-{59,60}-amd64 image-6.1.0-59-amd64{,-unsigned} |
		awk -v "series=$1" -v "flavour=$2" \
			-f "$BATS_TEST_DIRNAME/../vm/releases.awk"
}

@test "an image that is not yet signed will do" {
	local release=6.12.122+deb12-amd64

	[[ $(releases 6.12 amd64) == "$release linux-image-$release-unsigned" ]]
}

@test "headers with no image will not" {
	[[ $(releases 6.1 amd64) == '6.1.0-59-amd64 linux-image-6.1.0-59-amd64' ]]
}

@test "flavours are told apart" {
	[[ $(releases 6.12 rt-amd64) == '6.12.122+deb12-rt-amd64 '*-unsigned ]]
}

@test "KVM is used only with the processor's support" {
	# shellcheck source=user/vm/common.sh
	. "$BATS_TEST_DIRNAME/../vm/common.sh"

	has_kvm /dev/null <(echo 'flags : fpu svm sse')
	has_kvm /dev/null <(echo 'flags : fpu vmx')
	run has_kvm /dev/null <(echo 'flags : fpu svm_lock hypervisor')
	((status == 1))
	run has_kvm /dev/no-kvm <(echo 'flags : vmx')
	((status == 1))
}

# is_fault LINE: whether the runner fails a VM whose kernel logs that.
is_fault() {
	# shellcheck source=user/vm/common.sh
	. "$BATS_TEST_DIRNAME/../vm/common.sh"
	kernel_faults <(echo "[    1.234567] $1")
}

@test "the use of something deprecated fails a VM" {
	is_fault 'workqueue: work func f [concds] enqueued on deprecated workqueue.'
	run is_fault 'concds: loading out-of-tree module taints kernel.'
	((status == 1))
}
