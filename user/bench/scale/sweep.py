# SPDX-License-Identifier: GPL-2.0-only
"""Simulate each workload at 4 to 256 CPUs; write scale.json, .txt and .svg."""

import argparse
import json
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median
from typing import Any, Optional

import matplotlib  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from simulator import TOP_WRITERS, Run, simulate, table

CPUS = [4, 8, 16, 32, 64, 128, 256]
FEWEST, MOST = CPUS[0], CPUS[-1]
# The extremes of this many rounds are a 95% interval for the median.
INTERVAL_ROUNDS = 6
COLOURS = {"current": "#0072b2", "released": "#e69f00"}

# A workload's runs: by pool, by CPUs, and by seed.
Runs = dict[str, dict[int, list[Run]]]


@dataclass
class Case:
    name: str
    unit: str
    floor: Optional[float] = None
    goal: Optional[float] = None

    def ratio(self, few: float, many: float) -> float:
        if self.name == "loop":
            return many / MOST
        return few / many if self.name == "idle" else many / few


CASES = [
    Case("submit", "items a microsecond, for each CPU", 0.6, 0.9),
    Case("loop", "speed-up", 0.6, 0.9),
    Case("idle", "lines moved", 0.5, 0.9),
    Case("resubmit", "items a microsecond, for each CPU"),
    Case("flood", "items a microsecond"),
    Case("fan_out", "items a microsecond"),
]


def measure(case: Case, programs: dict[str, Path], rounds: int) -> Runs:
    """Only the ends make the ratio, so the rest get one seed."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as executor:
        started = {
            pool: {cpus: [executor.submit(simulate, program, case.name, cpus,
                                          seed + 1)
                          for seed in range(rounds if cpus in (FEWEST, MOST)
                                            else 1)] for cpus in CPUS}
            for pool, program in programs.items()}
    return {pool: {cpus: [future.result() for future in futures]
                   for cpus, futures in by_cpus.items()}
            for pool, by_cpus in started.items()}


def summarize(case: Case, runs: dict[int, list[Run]]) -> dict[str, Any]:
    ratios = [case.ratio(few.figure, many.figure)
              for few, many in zip(runs[FEWEST], runs[MOST])]
    return {
        "ratio": median(ratios),
        "interval": ([min(ratios), max(ratios)]
                     if len(ratios) >= INTERVAL_ROUNDS else None),
        "figures": {cpus: median(run.figure for run in runs[cpus])
                    for cpus in CPUS},
        "contended": [asdict(writer) for writer
                      in runs[MOST][0].writers()[:TOP_WRITERS]],
    }


def record_of(case: Case, runs: Runs, rounds: int) -> dict[str, Any]:
    record = {"case": f"scale.{case.name}", "simulated": True, "threads": MOST,
              "rounds": rounds, "unit": case.unit,
              **summarize(case, runs["current"])}
    if case.floor:
        record.update(floor=case.floor, goal=case.goal)
    if "released" in runs:
        record["released"] = summarize(case, runs["released"])
    return record


def pools_of(record: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return {pool: record.get(pool, record) for pool in COLOURS
            if pool == "current" or pool in record}


def figure_rows(record: dict[str, Any]) -> list[str]:
    rows = [f"{record['case']}: {record['unit']}"]
    for pool, summary in pools_of(record).items():
        figures = "".join(f"{figure:8.3g}"
                          for figure in summary["figures"].values())
        ends = "-".join(f"{end:.3g}" for end in summary["interval"] or [])
        rows.append(f"  {pool:9}{figures}{summary['ratio']:9.3g}  {ends}")
    return rows


def plot(records: list[dict[str, Any]], path: Path) -> None:
    matplotlib.rcParams.update({"font.size": 9, "svg.fonttype": "none",
                                "svg.hashsalt": "concds"})
    figure = Figure(figsize=(9, 5.5))
    figure.suptitle("Simulated")
    for place, record in enumerate(records, 1):
        axes = figure.add_subplot(2, 3, place)
        unit, each, _ = record["unit"].partition(", for each CPU")
        for pool, summary in pools_of(record).items():
            axes.plot(CPUS, [value * (cpus if each else 1) for cpus, value
                             in summary["figures"].items()],
                      marker="o", markersize=3, color=COLOURS[pool],
                      label=pool)
        axes.set_xscale("log", base=2)
        axes.set_xticks(CPUS, CPUS)
        axes.set(title=record["case"], xlabel="CPUs", ylabel=unit, ylim=0)
        axes.grid(axis="y", color="#e4e4e4")
    figure.axes[0].legend(frameon=False)
    figure.tight_layout()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("current", type=Path, help="the simulator")
    parser.add_argument("output", type=Path, help="a folder")
    parser.add_argument("--released", type=Path, help="that of the release")
    parser.add_argument("--rounds", type=int, default=INTERVAL_ROUNDS,
                        choices=range(1, 102), metavar="1..101")
    arguments = parser.parse_args()
    programs = {pool: vars(arguments)[pool] for pool in COLOURS
                if vars(arguments)[pool]}

    heading = "".join(f"{cpus:8}" for cpus in CPUS)
    rows = [f"{'Simulated':11}{heading}{'ratio':>9}  interval"]
    print(*rows)
    records, profiles = [], []
    for case in CASES:
        runs = measure(case, programs, arguments.rounds)
        records.append(record_of(case, runs, arguments.rounds))
        rows += figure_rows(records[-1])
        print(*figure_rows(records[-1]), sep="\n", flush=True)
        for pool in runs:
            writers = runs[pool][MOST][0].writers()[:TOP_WRITERS]
            profiles += [f"scale.{case.name}, {pool}, {MOST} simulated CPUs",
                         *table(writers), ""]

    output = arguments.output
    (output / "scale.json").write_text(json.dumps(records, indent=1) + "\n")
    (output / "scale.txt").write_text("\n".join(rows) + "\n")
    (output / "scale-lines.txt").write_text("\n".join(profiles))
    plot(records, output / "scale.svg")
    print(f"The most contended lines are in {output / 'scale-lines.txt'}.")


if __name__ == "__main__":
    main()
