# SPDX-License-Identifier: GPL-2.0-only
# Print "PASSED FAILED SKIPPED [WHY]" for TAP from a layer that exited with
# `status`. The output of several programs may follow one another. A layer that
# went wrong with no failed test to show for it counts as one failure.

/^1\.\.[0-9]+/ { plans++; planned += substr($1, 4) }
/^Bail out!/ { bailed = 1 }
/^not ok( |$)/ { failed++ }
/^ok( |$)/ { if (tolower($0) ~ /# skip/) skipped++; else passed++ }

END {
	ran = passed + failed + skipped
	if (bailed)
		why = "bailed out"
	else if (!ran)
		why = "reported nothing"
	else if (!plans)
		why = "had no plan"
	else if (ran != planned)
		why = "ran " ran " of " planned
	else if (status && !failed)
		why = "exited with " status
	print passed + 0, failed + (why && !failed), skipped + 0, why
}
