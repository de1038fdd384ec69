# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# Paths and helpers for the scripts that set up, build and boot.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=$ROOT/build
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/concds

# Progress goes to stderr: stdout belongs to the caller's command.
say() {
	printf 'concds: %s\n' "$*" >&2
}

die() {
	say "$@"
	exit 1
}

# lock FILE: hold FILE until this shell exits, so that parallel runs take turns.
lock() {
	local fd

	mkdir -p "$(dirname "$1")"
	exec {fd}>"$1"
	flock "$fd"
}

# logged FILE COMMAND...: keep the command's output in FILE; show it on failure.
logged() {
	local log=$1

	shift
	"$@" >"$log" 2>&1 && return
	tail -n 60 "$log" >&2
	die "failed: $*"
}

as_root() {
	if ((EUID == 0)); then
		"$@"
	else
		sudo "$@"
	fi
}

is_debian_12() {
	grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release
}
