#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""Write the tables of the manual and the README from what publish measured."""

import argparse
import re
import subprocess
from pathlib import Path
from statistics import median

import tables
from results import Record, load

TOP = Path(__file__).resolve().parents[3]
# For each case that has a floor, its result in each run.
Runs = dict[str, list[Record]]
# The rows of the README: a case, what it measures, and against what.
HEADLINES = [
    ("guest.workqueue", "empty items through a workqueue (emulated)",
     "the kernel's, with the same flags"),
    ("guest.crypt", "the ported dm-crypt on a RAM disk (emulated)",
     "Debian's dm-crypt"),
    ("fork.vs_call", "a fork and join with no work", "a plain call"),
    ("fork.vs_tbb", "the same", "oneTBB's"),
    ("loop.vs_peers", "a loop with no grain given, at its worst size",
     "the faster of oneTBB and OpenMP"),
    ("loop.vs_tuned", "the same", "the best grain picked by hand"),
    ("deque.live", "the WS-WMULT deque, which may repeat items, with a thief",
     "Chase-Lev"),
    ("queue.basket_2", "the basket queue, both threads at both ends",
     "xenium's FAA queue, given our pause"),
    ("queue.handoff", "the basket queue, one producer and one consumer",
     "the fastest strict queue"),
    ("guest.submit", "submitting empty items (emulated)",
     "the fastest workqueue"),
    ("guest.round_trip", "one item, from idle and back (emulated)",
     "the fastest workqueue"),
]


def read(directory: Path, part: str) -> Runs:
    runs: Runs = {}
    for path in sorted(directory.glob(f"{part}-*.json")):
        for record in load(directory, path.stem):
            if "floor" in record:
                runs.setdefault(record["case"], []).append(record)
    return runs


def number(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def ratios(records: list[Record]) -> list[float]:
    return sorted(record["ratio"] for record in records)


def middle(records: list[Record]) -> Record:
    """The run with the median ratio, or the lower of two such."""
    return sorted(records, key=lambda one: float(one["ratio"]))[
        (len(records) - 1) // 2]


def spread(records: list[Record]) -> str:
    """The median, in bold if it is below the floor, and the range."""
    values = ratios(records)
    text = number(median(values))
    if median(values) < records[0]["floor"]:
        text = f"**{text}**"
    if len(values) == 1:
        return text
    return f"{text} ({number(values[0])}-{number(values[-1])})"


def with_kernel_flags(plain: list[Record], kernel: list[Record]) -> str:
    if not kernel:
        return ""
    ours, theirs = ratios(plain), ratios(kernel)
    apart = theirs[0] > 1.05 * ours[-1] or ours[0] > 1.05 * theirs[-1]
    return spread(kernel) + (" †" if apart else "")


def against(record: Record) -> str:
    text = f"{record['subject']} / {record['baseline']}"
    if len(record["points"]) > 1:
        text += f"; {record['setting']}"
    return text


def figures(runs: Runs, kernel: Runs) -> tables.Table:
    table = [["case", "ratio (range)", "kernel flags", "floor", "goal",
              "subject / baseline; worst point"]]
    for case, records in sorted(runs.items()):
        table.append([f"``{case}``", spread(records),
                      with_kernel_flags(records, kernel.get(case, [])),
                      f"{records[0]['floor']:g}", f"{records[0]['goal']:g}",
                      against(middle(records))])
    return table if kernel else [row[:2] + row[3:] for row in table]


def tails(runs: Runs) -> tables.Table:
    """The latencies and rank errors of each subject and best baseline."""
    keys = {"figure": "ns", "p99_ns": "99%", "p999_ns": "99.9%",
            "mean_rank_error": "rank error"}
    table = [["case", "contender", *keys.values()]]
    for case, records in sorted(runs.items()):
        for role in ("subject", "baseline"):
            kind = middle(records)[role]
            rows = [row for record in records for row in record["kinds"]
                    if row["kind"] == kind]
            if "nanoseconds" in rows[0] and (
                    {"p99_ns", "mean_rank_error"} & rows[0].keys()):
                table.append([f"``{case}``", kind, *(
                    number(median(row[key] for row in rows))
                    if key in rows[0] else "" for key in keys)])
    used = [column for column in zip(*table) if any(column[1:])]
    return [list(row) for row in zip(*used)]


def write_headlines(readme: Path, runs: Runs) -> None:
    rows = ["| concds | against | times as fast (range) |", "|---|---|---|"]
    rows += [f"| {what} | {baseline} | {spread(runs[case])} |"
             for case, what, baseline in HEADLINES if case in runs]
    before, mark, _, _, after = re.split(r"(<!-- /?headlines -->\n)",
                                         readme.read_text())
    readme.write_text(before + mark + "\n" + "\n".join(rows)
                      + "\n\n<!-- /headlines -->\n" + after)


def machine(runs: Runs) -> str:
    if not runs:
        return ""
    cpuinfo = Path("/proc/cpuinfo").read_text()
    model = [re.search(rf"^{key}\s*: (.*)", cpuinfo, re.M)
             for key in ("model name", "cpu family", "model")]
    name, family, number = (found[1] if found else "?" for found in model)
    gcc = subprocess.check_output(["gcc", "-dumpfullversion"], text=True)
    records = next(iter(runs.values()))
    virtual = "a VM" if " hypervisor" in cpuinfo else "a machine"
    return (f"These are from {len(records)} runs of {records[0]['rounds']} "
            f"rounds each, with gcc {gcc.strip()}, on {virtual} with\n"
            f"this processor: {name}, family {family}, model {number}.\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path)
    parser.add_argument("tree", type=Path, nargs="?", default=TOP)
    arguments = parser.parse_args()
    native, kernel, vm = (read(arguments.runs, part)
                          for part in ("fast", "kernel", "vm"))
    if not native and not vm:
        raise SystemExit(f"{arguments.runs} has no results; "
                         "run user/bench/publish")
    for name, table, lead in (
            ("targets", figures(native, kernel), machine(native)),
            ("targets-tails", tails(native), ""),
            ("targets-vm", figures(vm, {}), ""),
            ("targets-vm-tails", tails(vm), "")):
        if table[1:]:
            tables.save(arguments.tree / f"Documentation/results/{name}.txt",
                        table, "user/bench/publish", lead)
    write_headlines(arguments.tree / "README.md", native | vm)


if __name__ == "__main__":
    main()
