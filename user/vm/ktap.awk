# SPDX-License-Identifier: GPL-2.0-only
# Flatten KUnit's nested report into TAP, with one test for each case. The exit
# status is 0 if there were cases, none failed, and every suite ended.

function report(ok, name) {
	printf "%s %d - %s\n%s", ok ? "ok" : "not ok", ++count, name, notes
	notes = ""
	failed += !ok
}

function name_in(line) {
	sub(/^ *(not )?ok [0-9]+ (- )?/, "", line)
	return line
}

{ sub(/^\[[ 0-9.]+\] /, "") }

/^1\.\.[0-9]+$/ { planned += substr($0, 4); next }
!planned || /^ *(KTAP version|1\.\.|# module: |# .* pass:[0-9]+ fail:)/ { next }
/^    # Subtest: / { suite = $3; failed_before = failed; next }
/^    (not )?ok / { report($1 == "ok", suite "." name_in($0)); next }
/^        +(ok |# Subtest: )/ { next }

# A suite can fail or be skipped with no case to show for it.
/^(not )?ok / {
	ended++
	if ($1 == "not" ? failed == failed_before : / # SKIP/)
		report($1 == "ok", name_in($0))
	next
}

{ notes = notes "# " $0 "\n" }

END {
	notes = ""
	if (ended != planned)
		report(0, "suite " suite " did not end")
	if (!count)
		report(0, "no test ran")
	print "1.." count
	exit failed > 0
}
