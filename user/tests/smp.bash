# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# What the tests of a pool in the VM share. With LONG set they take longer.

SMP_TESTS=/sys/kernel/debug/concds_smp_test
TRACING=/sys/kernel/tracing

load_smp_tests() {
	insmod "${CONCDS_KO%.ko}_smp_test.ko"
}

# reload [PARAMETER...]: both modules, with nothing in between.
reload() {
	rmmod concds_smp_test concds
	insmod "$CONCDS_KO" "$@"
	load_smp_tests
}

# smp_test NAME [AMOUNT [LONG-AMOUNT]]: run one of kunit/smp, and set $report.
smp_test() {
	local amount=${2:-0} status=0

	[[ ! ${LONG:-} ]] || amount=${3:-$amount}
	echo "$amount" >"$SMP_TESTS/$1" || status=1
	read -rd '' report <"$SMP_TESTS/report" || true
	[[ ! $report ]] || echo "# $1: ${report//$'\n'/$'\n'# $1: }" >&3
	return "$status"
}

# set_knob FILE VALUE [FORMER-VALUE]: until restore_knobs.
set_knob() {
	local former=${3:-}

	[[ $former ]] || read -r former <"$1"
	knobs=("$1" "$former" "${knobs[@]}")
	echo "$2" >"$1"
}

restore_knobs() {
	set -- "${knobs[@]}"
	while (($#)); do
		echo "$2" >"$1"
		shift 2
	done
	knobs=()
}

# fail_allocations KIND PERCENT: in marked tasks, until restore_knobs.
fail_allocations() {
	local setting

	for setting in task-filter=Y ignore-gfp-wait=N verbose=0 times=-1 \
		"probability=$2"; do
		set_knob "/sys/kernel/debug/$1/${setting%=*}" "${setting#*=}"
	done
}

# trace EVENTS: start afresh; restore_knobs stops it.
trace() {
	[[ -e $TRACING/trace ]] || mount -t tracefs none "$TRACING"
	echo 256 >"$TRACING/buffer_size_kb"
	: >"$TRACING/trace"
	set_knob "$TRACING/events/$1/enable" 1
}
