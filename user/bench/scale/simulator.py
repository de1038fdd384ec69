#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Run the simulator once, and list the lines that were most waited for."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

TOP_WRITERS = 6
# A place in these says less than the place that it was inlined into.
GENERIC = re.compile(r"/shim/|/machine/")


@dataclass
class Writer:
    """Cache lines that one line of source took for writing."""
    place: str
    lines: int = 0
    moves: int = 0
    waited_ns: float = 0


@dataclass
class Run:
    program: Path
    figure: float
    profile: list[tuple[str, int, int, float]]

    def writers(self) -> list[Writer]:
        """The most waited for first."""
        places = places_of(self.program, [row[0] for row in self.profile])
        found: dict[str, Writer] = {}
        for place, (_, lines, moves, waited_ns) in zip(places, self.profile):
            writer = found.setdefault(place, Writer(place))
            writer.lines = max(writer.lines, lines)
            writer.moves += moves
            writer.waited_ns += waited_ns
        return sorted(found.values(), key=lambda writer: -writer.waited_ns)


def output_of(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    if done.returncode:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return done.stdout


def places_of(program: Path, addresses: list[str]) -> list[str]:
    places = []
    text = output_of("addr2line", "-afie", program, *addresses)
    for record in re.split(r"^0x\w+\n", text, flags=re.M)[1:]:
        rows = record.splitlines()
        frames = list(zip(rows[::2], rows[1::2]))
        function, source = next((frame for frame in frames
                                 if not GENERIC.search(frame[1])), frames[-1])
        places.append(f"{function}, {Path(source.split()[0]).name}")
    return places


def simulate(program: Path, workload: str, cpus: object, seed: object,
             *costs: str) -> Run:
    return Run(program,
               **json.loads(output_of(program, workload, cpus, seed, *costs)))


def table(writers: list[Writer]) -> list[str]:
    return [f"{'waited, us':>11} {'moves':>8} {'lines':>6}  written by"] + [
        f"{one.waited_ns / 1000:11.0f} {one.moves:8} {one.lines:6}  "
        f"{one.place}" for one in writers]


def main() -> None:
    if len(sys.argv) < 5:
        raise SystemExit("usage: simulator.py PROGRAM WORKLOAD CPUS SEED "
                         "[COST=NS]...")
    run = simulate(Path(sys.argv[1]), *sys.argv[2:])
    print(f"simulated: {run.figure}", *table(run.writers()[:2 * TOP_WRITERS]),
          sep="\n")


if __name__ == "__main__":
    main()
