#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# The verifier must accept right answers and refuse each kind of wrong one.

load client

SPAN='{"vertices": 5, "edges": 4, "components": 2}'
BFS='{"vertices": 5, "edges": 4, "source": 1, "reached": 4, "depth": 2,
	"depth_sum": 4}'
SAT='{"variables": 3, "clauses": 2, "result": "SAT", "models": 4,
	"assignment": [1, -2, 3]}'
UNSAT='{"variables": 3, "clauses": 2, "result": "UNSAT", "models": 0,
	"assignment": null}'

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	# A triangle with a tail, and a vertex by itself.
	printf '5 4\n2 3\n1 3\n1 2 4\n3\n\n' >metis
	printf 'p cnf 3 2\n1 2 0\n-1 3 0\n' >cnf
}

# graph REPORT VALUE...: verify an answer with these values for 1, 2, 3...
graph() {
	echo "$1" >run.json
	printf '%s\n' "${@:2}" | cat -n >run.out
	"$VERIFY" check metis metis run
}

# formula REPORT OUTPUT
formula() {
	echo "$1" >run.json
	echo "$2" >run.out
	"$VERIFY" check cnf cnf run
}

@test "the verifier judges forests" {
	graph "$SPAN" 1 1 2 3 5
	graph "$SPAN" 3 3 4 4 5
	fails 1 '*4-1 is not an edge' graph "$SPAN" 1 1 2 1 5
	fails 1 '*form a cycle' graph "$SPAN" 2 3 1 4 5
	fails 1 '*3 trees for 2 components' graph "$SPAN" 1 1 2 4 5
	fails 1 '*each vertex once*' graph "$SPAN" 1 1 2 3
	fails 1 '*components is 3, not 2' graph "${SPAN/2/3}" 1 1 2 3 5
	fails 1 '*edges is 8, not 4' graph "${SPAN/4/8}" 1 1 2 3 5
}

@test "the verifier judges distances" {
	graph "$BFS" 0 1 1 2 -1
	fails 1 '*3 is at 1, not 2' graph "$BFS" 0 1 2 3 -1
	fails 1 '*4 is at 2, not -1' graph "$BFS" 0 1 1 -1 -1
	fails 1 '*5 is at -1, not 3' graph "$BFS" 0 1 1 2 3
	fails 1 '*depth is 3, not 2' graph "${BFS/2/3}" 0 1 1 2 -1
	fails 1 '*depth_sum is 5*' graph "${BFS/sum\": 4/sum\": 5}" 0 1 1 2 -1
}

@test "the verifier judges assignments and counts" {
	right='s SATISFIABLE v 1 -2 3 0'
	formula "$SAT" "$right"
	formula "${SAT/4/null}" "$right"
	fails 1 '*is false' formula "${SAT/ 3]/ -3]}" "${right/3/-3}"
	fails 1 '*each variable once' formula "${SAT/-2/-1}" "${right/-2/-1}"
	fails 1 '*models is 5, not 4' formula "${SAT/4/5}" "$right"
	fails 1 '*output differs*' formula "$SAT" "${right/-2/2}"
	fails 1 '*result is UNSAT, not SAT' formula "$UNSAT" 's UNSATISFIABLE'
	printf 'p cnf 3 2\n1 0\n-1 0\n' >cnf
	formula "$UNSAT" 's UNSATISFIABLE'
}
