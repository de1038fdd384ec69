#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Check the answers of the concds command, sequentially.

  verify.py check FORMAT INPUT RUN...
  verify.py dump FORMAT INPUT

A RUN is a path without its extension. RUN.json holds what span, bfs or sat
printed for INPUT with --json, and RUN.out what it wrote with --output.

"dump" prints INPUT in a plain form, to compare with the client's reading.

This shares no code with the client. Its readers trust their input.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable

Graph = dict[int, set[int]]
Report = dict[str, Any]


@dataclass
class Formula:
    variables: int
    clauses: list[list[int]]


class Wrong(Exception):
    """The answer does not hold."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Wrong(complaint)


def require_report(report: Report, **expected: object) -> None:
    for key, value in expected.items():
        require(report[key] == value, f"{key} is {report[key]}, not {value}")


def make_graph(vertices: Iterable[int],
               edges: Iterable[Iterable[str | int]]) -> Graph:
    graph: Graph = {vertex: set() for vertex in vertices}
    for edge in edges:
        u, v = map(int, edge)
        graph.setdefault(u, set()).update({v} - {u})
        graph.setdefault(v, set()).update({u} - {v})
    return graph


def rows_of(text: str, comments: str) -> list[list[str]]:
    """Split each line but the comments. An empty line is an empty row."""
    rows = (line.replace(",", " ").split() for line in text.splitlines())
    return [row for row in rows if not row or row[0][0] not in comments]


def read_metis(text: str) -> Graph:
    header, *rows = rows_of(text, "%")
    sizes, weights, edge_weights = map(int, (header + ["0"])[2].zfill(3))
    skip = sizes + weights * int(header[3] if len(header) > 3 else 1)
    return make_graph(range(1, int(header[0]) + 1),
                      ((u, v) for u, row in enumerate(rows, 1)
                       for v in row[skip::1 + edge_weights]))


def read_mtx(text: str) -> Graph:
    header, *rows = filter(None, rows_of(text, "%"))
    return make_graph(range(1, int(header[0]) + 1), (row[:2] for row in rows))


def read_dimacs(text: str) -> Graph:
    header, *rows = filter(None, rows_of(text, "cn"))
    return make_graph(range(1, int(header[2]) + 1), (row[1:3] for row in rows))


def read_edgelist(text: str) -> Graph:
    return make_graph((), (row[:2] for row in rows_of(text, "#%")
                           if row and row[0].isdigit()))


def read_dump(text: str) -> Graph:
    _, *rows = rows_of(text.replace(":", ""), "")
    return {int(row[0]): set(map(int, row[1:])) for row in rows}


GRAPH_READERS: dict[str, Callable[[str], Graph]] = {
    "metis": read_metis,
    "mtx": read_mtx,
    "dimacs-gr": read_dimacs,
    "dimacs-col": read_dimacs,
    "edgelist": read_edgelist,
    "dump": read_dump,
}


def read_cnf(text: str) -> Formula:
    header, *rows = filter(None, rows_of(text.split("\n%")[0], "c"))
    clauses: list[list[int]] = [[]]
    for literal in (int(word) for row in rows for word in row):
        if literal:
            clauses[-1].append(literal)
        else:
            clauses.append([])
    return Formula(int(header[2]), clauses[:-1])


def count_edges(graph: Graph) -> int:
    return sum(map(len, graph.values())) // 2


def distances_from(graph: Graph, source: int) -> dict[int, int]:
    distances = {source: 0}
    queue = [source]
    for u in queue:
        for v in graph[u]:
            if v not in distances:
                distances[v] = distances[u] + 1
                queue.append(v)
    return distances


def count_components(graph: Graph) -> int:
    seen: set[int] = set()
    count = 0
    for vertex in graph:
        if vertex not in seen:
            seen.update(distances_from(graph, vertex))
            count += 1
    return count


def check_forest(graph: Graph, report: Report,
                 parents: dict[int, int]) -> None:
    """Acyclic, made of edges, and with as few trees as there can be."""
    children: Graph = {vertex: set() for vertex in graph}
    roots = []
    for vertex, parent in parents.items():
        if parent == vertex:
            roots.append(vertex)
            continue
        require(parent in graph[vertex], f"{vertex}-{parent} is not an edge")
        children[parent].add(vertex)

    rooted = sum(len(distances_from(children, root)) for root in roots)
    require(rooted == len(graph), "the parents form a cycle")
    components = count_components(graph)
    require(len(roots) == components,
            f"{len(roots)} trees for {components} components")
    require_report(report, components=components)


def check_distances(graph: Graph, report: Report,
                    found: dict[int, int]) -> None:
    right = distances_from(graph, report["source"])
    for vertex, distance in found.items():
        require(distance == right.get(vertex, -1),
                f"{vertex} is at {right.get(vertex, -1)}, not {distance}")
    require_report(report, reached=len(right), depth=max(right.values()),
                   depth_sum=sum(right.values()))


def check_graph_run(graph: Graph, report: Report, output: str) -> None:
    require_report(report, vertices=len(graph), edges=count_edges(graph))
    pairs = [(int(u), int(v)) for u, v in map(str.split, output.splitlines())]
    require([vertex for vertex, _ in pairs] == sorted(graph),
            "the output does not list each vertex once, in order")
    check = check_forest if "components" in report else check_distances
    check(graph, report, dict(pairs))


def count_models(clauses: list[list[int]], free: int) -> int:
    """Split on a literal of the shortest clause, with @free unassigned."""
    if not clauses:
        return 1 << free
    shortest = min(clauses, key=len)
    if not shortest:
        return 0
    return sum(count_models([[other for other in clause if other != -literal]
                             for clause in clauses if literal not in clause],
                            free - 1)
               for literal in (shortest[0], -shortest[0]))


def check_formula_run(formula: Formula, report: Report, output: str) -> None:
    require_report(report, variables=formula.variables,
                   clauses=len(formula.clauses))
    if report["models"] is not None or report["result"] != "SAT":
        models = count_models(formula.clauses, formula.variables)
        require_report(report, result="SAT" if models else "UNSAT",
                       models=models)

    solution = ["s", "UNSATISFIABLE"]
    if report["result"] == "SAT":
        literals = report["assignment"]
        require(list(map(abs, literals)) ==
                list(range(1, formula.variables + 1)),
                "the assignment does not set each variable once")
        for clause in formula.clauses:
            require(not set(clause).isdisjoint(literals),
                    f"the clause {clause} is false")
        solution = ["s", "SATISFIABLE", "v", *map(str, literals), "0"]
    require(output.split() == solution, "the output differs from the report")


def check(problem: Graph | Formula, run: str) -> None:
    report = json.loads(Path(f"{run}.json").read_text())
    output = Path(f"{run}.out").read_text()
    if isinstance(problem, Formula):
        check_formula_run(problem, report, output)
    else:
        check_graph_run(problem, report, output)


def dump(problem: Graph | Formula) -> None:
    if isinstance(problem, Formula):
        print(problem.variables, len(problem.clauses))
        for clause in problem.clauses:
            print(*clause, 0)
        return
    print(len(problem), count_edges(problem))
    for vertex in sorted(problem):
        print(" ".join(map(str, [f"{vertex}:", *sorted(problem[vertex])])))


def main(arguments: list[str]) -> str | None:
    if len(arguments) < 3 or (arguments[0], len(arguments) > 3) not in (
            ("check", True), ("dump", False)):
        return __doc__
    action, form, path, *runs = arguments
    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    problem: Graph | Formula = (read_cnf(text) if form == "cnf"
                                else GRAPH_READERS[form](text))
    if action == "dump":
        dump(problem)
    for run in runs:
        try:
            check(problem, run)
        except Wrong as complaint:
            return f"{run}: {complaint}"
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
