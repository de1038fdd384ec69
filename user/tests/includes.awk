# SPDX-License-Identifier: GPL-2.0-only
# Usage: awk -f includes.awk FILE...
# Report each #include that points the wrong way. Files are named from the top.

BEGIN {
	# What each folder of kmod/ may include besides its own files. Those that
	# have no row, such as bench, may include anything.
	base = "compat lib"
	may["compat"] = ""
	may["include"] = "pool parallel deque queue set sync workqueue dev"
	may["lib"] = "compat"
	may["deque"] = may["queue"] = may["sync"] = base
	may["set"] = base " sync"
	may["pool"] = base " deque queue"
	may["parallel"] = may["workqueue"] = may["pool"] " pool"
	may["jobs"] = base
	may["dev"] = may["pool"] " pool parallel jobs set sync"
	may["samples"] = ""

	# The folder that implements each public header. Samples and jobs may
	# include all of them.
	split("array grain loop pipeline reduce sort worklist workspace", names)
	for (i in names)
		owner[names[i]] = "parallel"
	split("fork pool work", names)
	for (i in names)
		owner[names[i]] = "pool"
	split("connectivity pqueue set", names)
	for (i in names)
		owner[names[i]] = "set"
	owner["combining"] = "sync"
	owner["deque"] = "deque"
	owner["queue"] = "queue"
	owner["workqueue"] = "workqueue"
	owner["job"] = "dev"

	folders = "^(bench|compat|deque|dev|jobs|lib|parallel|pool|queue|set|sync|workqueue)$"
}

function refuse(why) {
	printf "%s:%d: %s %s\n", FILENAME, FNR, why, $2
	status = 1
}

$1 == "#include" {
	split(FILENAME, from, "/")
	header = substr($2, 2, length($2) - 2)
	parts = split(header, to, "/")
	public = parts > 1 && to[1] == "concds"
	private = $2 ~ /^"/ && parts > 1 && to[1] ~ folders

	if (from[1] == "user") {
		if (public || header ~ /(^|\/)kmod\// ||
		    (private && !system("test -e kmod/" header)))
			refuse("user space may not include the module's")
		next
	}
	if (!(from[2] in may))
		next
	sub(/\.h$/, "", to[2])
	folder = public ? owner[to[2]] : private ? to[1] : ""
	if (header ~ /\.\./ || (private && from[2] == "include"))
		refuse("kmod/" from[2] " may not include")
	else if (public && from[2] ~ /^(jobs|samples)$/)
		next
	else if (folder && folder != from[2] &&
		 !index(" " may[from[2]] " ", " " folder " "))
		refuse("kmod/" from[2] " may not include")
}

END { exit status }
