# SPDX-License-Identifier: GPL-2.0-only
"""Read the list-tables of Documentation/costs.rst."""
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from binary import Fault
from machines import COSTS, MACHINES

# The heading of the table whose rows are functions rather than kinds.
FUNCTION = 'function'


@dataclass
class Row:
    family: str
    name: str
    cells: dict[str, str]
    left_out: set[str]


def describe(costs: Counter[str]) -> str:
    return ', '.join(f'{costs[cost]} {cost}{"s" * (costs[cost] > 1)}'
                     for cost in COSTS if costs[cost]) or 'nothing'


def promised(cell: str, machine: str) -> Counter[str]:
    """A cell has one figure for each machine, or one for all."""
    figures = cell.split(' / ')
    if len(figures) == 1:
        figures *= len(MACHINES)
    if len(figures) != len(MACHINES):
        raise Fault(f'"{cell}" is not {" / ".join(MACHINES)}')

    costs: Counter[str] = Counter()
    figure = figures[list(MACHINES).index(machine)]
    for term in figure.split(', ') if figure != 'nothing' else ():
        match = re.fullmatch(rf'(\d+) ({"|".join(COSTS)})s?', term)
        if not match:
            raise Fault(f'"{term}" is not a cost')
        costs[match[2]] += int(match[1])
    return costs


def literals(cell: str) -> list[str]:
    return re.findall(r'``([^`]+?)(?:\(\))?``', cell)


def rows(page: str) -> Iterator[Row]:
    """The first column has a name, and the last the slow paths."""
    for table in re.findall(r'^\.\. list-table::.*\n((?:(?: .*)?\n)*)', page,
                            re.M):
        heading, *body = [
            [' '.join(cell.split())
             for cell in re.split(r'^ +-(?= |$)', row, flags=re.M)]
            for row in re.split(r'^ +\* - ', table, flags=re.M)[1:]]
        for row in body:
            if len(row) != len(heading) or not literals(row[0]):
                raise Fault(f'the row for {row[0]} does not fit its heading')
            yield Row(heading[0].lower(), literals(row[0])[0],
                      dict(zip(heading[1:-1], row[1:-1])),
                      set(literals(row[-1])))
