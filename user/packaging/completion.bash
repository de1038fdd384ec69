# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Bash completion for concds. The commands and options come from its own help.

_concds_words() {
	local program=$1 word=$2 previous=$3

	if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then
		"$program" --help | awk '/^Examples/ { exit } /^  / { print $1 }'
		echo help --help --version
	elif [[ $word == -* ]]; then
		"$program" help "${COMP_WORDS[1]}" | awk '/^  --/ { print $1 }'
		echo --help
	elif [[ $previous == --via ]]; then
		echo ioctl uring
	elif [[ $previous == --header ]]; then
		echo yes no
	elif [[ $previous == --ids ]]; then
		echo numbers names
	elif [[ $previous == --algorithm ]]; then
		echo crc32c sha256
	fi
}

_concds() {
	mapfile -t COMPREPLY < <(compgen -W "$(_concds_words "$@" 2>/dev/null)" \
		-- "$2")
}

complete -o default -F _concds concds
