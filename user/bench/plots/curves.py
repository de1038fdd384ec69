# SPDX-License-Identifier: GPL-2.0-only
"""Each contender's figure against the number of threads."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore

from figures import COLOURS
from results import Record

COLUMNS = 2
STYLES = [{"color": colour, "linestyle": line, "marker": marker}
          for marker in "os" for line in ("-", "--", ":")
          for colour in (*COLOURS, "#d55e00", "#cc79a7", "#56b4e9", "black")]


def panel(axes: Any, title: str, sweep: list[Record], point: int) -> None:
    curves: dict[str, dict[int, float]] = {}
    for result in sweep:
        for name, figure in result["points"][point]["medians"].items():
            curves.setdefault(name, {})[result["threads"]] = figure
    for index, (name, curve) in enumerate(curves.items()):
        axes.plot(list(curve), list(curve.values()), label=name, markersize=3,
                  linewidth=1, **STYLES[index % len(STYLES)])
    threads = [result["threads"] for result in sweep]
    axes.set_xscale("log", base=2)
    axes.set_xticks(threads, threads)
    axes.set(title=title, xlabel="threads", ylabel=sweep[0]["unit"],
             yscale="log")
    axes.grid(axis="y")
    axes.legend(fontsize=6, loc="upper left", bbox_to_anchor=(1, 1),
                ncol=1 + len(curves) // 20)


def draw(records: list[Record], path: Path) -> None:
    """A panel for each point that was measured at several thread counts."""
    panels = [(f"{record['case']}, {point.get('setting', point['point'])}",
               record["sweep"], index)
              for record in records if len(record.get("sweep", [])) > 1
              for index, point in enumerate(record["points"])]
    if not panels:
        return
    rows = -(-len(panels) // COLUMNS)
    figure = Figure(figsize=(6.5 * COLUMNS, 3.5 * rows))
    for place, contents in enumerate(panels, 1):
        panel(figure.add_subplot(rows, COLUMNS, place), *contents)
    figure.tight_layout()
    figure.savefig(path, metadata={"Date": None})
    print(path)
