# SPDX-License-Identifier: GPL-2.0-only
"""Compare the cost tables with the machine code, and print TAP."""
import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import table
from binary import Binary, Fault, Place
from kinds import Declarations
from machines import HEAVY, MACHINES, UNKNOWN, Machine
from paths import Paths, Site


class Result(NamedTuple):
    title: str
    complaints: list[str]


def explain(site: Site, what: str) -> str:
    chain = ' > '.join(f'{frame.function} {frame.line}'.strip()
                       for frame in site.chain)
    what = f'to {what}' if site.cost == UNKNOWN else f'({what})'
    return f'{site.cost} {what}: {chain}'


class Checker:
    def __init__(self, machine: Machine, files: list[Path]) -> None:
        self.machine = machine
        self.objects = [
            Paths(Binary(file.absolute(), machine.tool_prefix), machine)
            for file in files]
        self.declared: set[str] = set()
        self.kinds = {}
        for paths in self.objects:
            declarations = Declarations(paths.binary)
            self.declared |= declarations.functions()
            for kind in declarations.kinds():
                self.kinds[kind.family, kind.name] = paths, kind.members

    def locate(self, row: table.Row, column: str) -> tuple[Paths, Place]:
        if row.family == table.FUNCTION:
            for name in (f'probe_{row.name}', row.name):
                found = [(paths, place) for paths in self.objects
                         for place, symbol in paths.binary.functions.items()
                         if symbol.name == name]
                if len(found) == 1:
                    return found[0]
            raise Fault('not exactly one function has this name')
        if (row.family, row.name) not in self.kinds:
            raise Fault('the module has no such kind')
        paths, members = self.kinds[row.family, row.name]
        entry = members.get(column.lower())
        if not entry or entry not in paths.binary.functions:
            raise Fault('the kind has no such operation')
        return paths, entry

    def compare(self, row: table.Row, column: str, title: str) -> Result:
        if stale := row.left_out - self.declared:
            raise Fault(f'no slow path is called {", ".join(sorted(stale))}')
        promised = table.promised(row.cells[column], self.machine.name)
        paths, entry = self.locate(row, column)
        sites = paths.sites(entry, row.left_out)
        counted = Counter(site.cost for site in sites)

        title += f': {table.describe(counted)}'
        if counted == promised:
            return Result(title, [])
        complaint = f'the table says: {table.describe(promised)}'
        if counted.keys() & HEAVY and not promised.keys() & HEAVY:
            complaint = 'this path must be fence-free'
        return Result(title, [complaint, *(explain(*site) for site
                                           in sorted(sites.items()))])

    def results(self, rows: list[table.Row]) -> Iterator[Result]:
        for row in rows:
            for column in row.cells:
                title = row.name if row.family == table.FUNCTION else \
                    f'{row.family} {row.name} {column.lower()}'
                try:
                    yield self.compare(row, column, title)
                except Fault as fault:
                    yield Result(title, [str(fault)])
        listed = {(row.family, row.name) for row in rows}
        for family, name in sorted(self.kinds.keys() - listed):
            yield Result(f'{family} {name}', ['the table has no row for it'])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('machine', choices=MACHINES)
    parser.add_argument('page', type=Path)
    parser.add_argument('objects', type=Path, nargs='+')
    arguments = parser.parse_args()

    try:
        rows = list(table.rows(arguments.page.read_text()))
        if not rows:
            raise Fault(f'{arguments.page} has no table')
        checker = Checker(MACHINES[arguments.machine], arguments.objects)
    except (Fault, OSError) as fault:
        print(f'Bail out! {fault}')
        return 1

    results = list(checker.results(rows))
    print(f'1..{len(results)}')
    for number, (title, complaints) in enumerate(results, 1):
        verdict = 'not ok' if complaints else 'ok'
        print(f'{verdict} {number} - {arguments.machine} {title}')
        for complaint in complaints:
            print(f'# {complaint}')
    return any(result.complaints for result in results)


if __name__ == '__main__':
    sys.exit(main())
