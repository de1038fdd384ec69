#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Turn the results of the papers' experiments into plots and tables."""

import argparse
from pathlib import Path

import figures
import queues
import tables
from results import load


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path,
                        help="the folder that make bench wrote to")
    parser.add_argument("output", type=Path, help="the folder to write to")
    arguments = parser.parse_args()
    papers = load(arguments.results, "papers")
    dags = load(arguments.results, "dags")
    output = arguments.output
    output.mkdir(parents=True, exist_ok=True)

    figures.zero_cost(papers, output / "zero-cost.svg")
    figures.span(papers, output / "span.svg")
    figures.sat(papers, output / "sat.svg")
    figures.dags(dags, output / "dags.svg")
    for removal in ("take", "steal"):
        tables.save(output / f"put-{removal}.txt",
                    tables.zero_cost(papers, removal))
    tables.save(output / "span.txt", tables.span(papers))
    tables.save(output / "sat.txt", tables.sat(papers))
    tables.save(output / "dags.txt", tables.dags(dags))
    queues.draw(arguments.results, output)


if __name__ == "__main__":
    main()
