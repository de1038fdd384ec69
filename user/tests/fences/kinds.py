# SPDX-License-Identifier: GPL-2.0-only
"""Find each struct concds_FAMILY_kind of an object, by its debugging data."""
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from binary import Binary, Fault, Place


@dataclass
class Entry:
    """A DWARF entry."""
    tag: str
    attributes: dict[str, str]
    children: list['Entry'] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.attributes.get('name', '').rpartition(' ')[2]


@dataclass
class Kind:
    family: str
    name: str
    members: dict[str, Place | None]


class Declarations:
    def __init__(self, binary: Binary) -> None:
        self.binary = binary
        self.entries: dict[str, Entry] = {}
        listing = binary.run('objdump', '--dwarf=info', '--dwarf-depth=3')
        parent = Entry('', {})
        for depth, offset, tag, rows in re.findall(
                r'^ <([12])><(\w+)>.*\(DW_TAG_(\w+)\)\n((?:    .*\n)*)',
                listing, re.M):
            entry = Entry(tag, dict(re.findall(r'DW_AT_(\w+) *: (.*)', rows)))
            if depth == '1':
                self.entries[f'<0x{offset}>'] = parent = entry
            else:
                parent.children.append(entry)

    def functions(self) -> set[str]:
        """Those that are only declared or only inline too."""
        return {entry.name for entry in self.entries.values()
                if entry.tag == 'subprogram'}

    def _follow(self, entry: Entry, link: str) -> Entry:
        return self.entries.get(entry.attributes.get(link, ''), Entry('', {}))

    def _variables(self) -> Iterator[tuple[str, int, Entry]]:
        """The name, offset and element type of each that has an address."""
        for entry in self.entries.values():
            address = re.search(r'DW_OP_addr: (\w+)\)',
                                entry.attributes.get('location', ''))
            if entry.tag != 'variable' or not address:
                continue
            if 'specification' in entry.attributes:
                entry = self._follow(entry, 'specification')
            element = self._follow(entry, 'type')
            while element.tag in ('const_type', 'array_type'):
                element = self._follow(element, 'type')
            yield entry.name, int(address[1], 16), element

    def _kind(self, family: str, layout: Entry, place: Place) -> Kind:
        members = {
            member.name: self.binary.pointer(place.plus(
                int(member.attributes['data_member_location'], 0)))
            for member in layout.children
            if 'data_member_location' in member.attributes}
        name = members.get('name')
        if not name:
            raise Fault(f'a {family} kind has no name')
        return Kind(family, self.binary.string(name), members)

    def kinds(self) -> Iterator[Kind]:
        symbols = {(s.name, s.place.offset): s for s in self.binary.symbols}
        for name, offset, layout in self._variables():
            family = re.fullmatch(r'concds_(\w+)_kind', layout.name)
            if not family or layout.tag != 'structure_type':
                continue
            symbol = symbols[name, offset]
            for start in range(0, symbol.size,
                               int(layout.attributes['byte_size'], 0)):
                yield self._kind(family[1], layout, symbol.place.plus(start))
