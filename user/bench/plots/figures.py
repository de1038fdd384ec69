# SPDX-License-Identifier: GPL-2.0-only
"""The plots. The same results always give the same files."""

from pathlib import Path
from typing import Any

import matplotlib  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from results import Record, kinds_of, label, pick

COLOURS = ["#0072b2", "#e69f00", "#009e73"]
MARKERS = "os^"

matplotlib.rcParams.update({
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "concds",
})


def save(figure: Any, path: Path, columns: int) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(),
                  loc="upper center", ncol=columns)
    figure.tight_layout(rect=(0, 0, 1, 1 - 0.3 / figure.get_figheight()))
    figure.savefig(path, metadata={"Date": None})


def dots(axes: Any, series: dict[str, Record]) -> None:
    """A row for each kind: its ratio, and the interval, in each series."""
    for number, (name, setting) in enumerate(series.items()):
        rows = setting["kinds"]
        shift = (number - (len(series) - 1) / 2) * 0.25
        places = [place + shift for place in range(len(rows))]
        ends = [row["interval"] or 2 * [row["ratio"]] for row in rows]
        axes.hlines(places, *zip(*ends), color=COLOURS[number], linewidth=1)
        axes.plot([row["ratio"] for row in rows], places, MARKERS[number],
                  color=COLOURS[number], markersize=3.5, label=name)
    kinds = kinds_of(list(series.values()))
    axes.set_yticks(range(len(kinds)), kinds)
    axes.set_ylim(len(kinds) - 0.4, -0.6)
    axes.set_xlim(left=0, right=axes.get_xlim()[1])
    axes.axvline(1, color="grey", linewidth=0.8)
    axes.grid(axis="y")


def panels(path: Path, contents: dict[str, dict[str, Record]]) -> None:
    figure = Figure(figsize=(8.5, 4))
    for axes, (title, series) in zip(
            figure.subplots(1, len(contents), sharey=True), contents.items()):
        dots(axes, series)
        axes.set_title(title)
    figure.supxlabel("speed, with chase-lev as 1", fontsize=9)
    save(figure, path, len(COLOURS))


def span(papers: list[Record], path: Path) -> None:
    contents: dict[str, dict[str, Record]] = {}
    for setting in pick(papers, "papers.span"):
        form, _, graph = label(setting).rpartition(" ")
        contents.setdefault(graph, {})[form or "undirected"] = setting
    panels(path, contents)


def counts(axes: Any, records: list[Record], key: str) -> None:
    for deque, colour in zip(("split", "chase-lev"), COLOURS):
        for count, style in (("fences", "-"), ("atomics", "--"),
                             ("notifications", ":")):
            values = [record[deque][count] for record in records]
            if any(values):
                axes.plot([record[key] for record in records], values, style,
                          color=colour, label=f"{deque} {count}")
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set(xlabel=key, ylim=(0, None))
    axes.grid(axis="y")


def dags(records: list[Record], path: Path) -> None:
    figure = Figure(figsize=(8.5, 5.5))
    for row, dag in zip(figure.subplots(2, 2), ("regular", "irregular")):
        for axes, key, fixed in zip(row, ("span", "processors"),
                                    ("processors", "span")):
            sweep = pick(records, f"dags.{key}", dag=dag)
            counts(axes, sweep, key)
            axes.set_title(f"{dag} DAG, {fixed}: {sweep[0][fixed]}")
        row[1].set_xscale("log", base=2)
        row[1].xaxis.set_major_formatter("{x:.0f}")
    save(figure, path, 5)
