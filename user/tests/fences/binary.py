# SPDX-License-Identifier: GPL-2.0-only
"""A relocatable object, as binutils describe it."""
import re
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

UNDEFINED = '*UND*'


class Fault(Exception):
    """Something that keeps the check from giving an answer."""


class Place(NamedTuple):
    section: str
    offset: int

    def plus(self, distance: int) -> 'Place':
        return Place(self.section, self.offset + distance)


class Symbol(NamedTuple):
    name: str
    place: Place
    size: int
    is_function: bool


class Reference(NamedTuple):
    """What a relocation points to."""
    symbol: str
    addend: int


class Frame(NamedTuple):
    function: str
    line: str


@dataclass
class Instruction:
    text: str
    size: int
    reference: Reference | None = None


def parse_reference(text: str) -> Reference:
    match = re.fullmatch(r'(.+?)([-+]0x[0-9a-f]+)?', text)
    assert match
    return Reference(match[1], int(match[2] or '0', 16))


class Binary:
    def __init__(self, path: Path, tool_prefix: str) -> None:
        self.path = path
        self.tool_prefix = tool_prefix

    def run(self, tool: str, *options: str, feed: str = '') -> str:
        result = subprocess.run(
            [self.tool_prefix + tool, *options, str(self.path)], input=feed,
            capture_output=True, text=True, errors='replace', check=False)
        if result.returncode:
            raise Fault(result.stderr.strip())
        return result.stdout

    @cached_property
    def symbols(self) -> list[Symbol]:
        pattern = r'^([0-9a-f]{16}) .{6}(.) (\S+)\t([0-9a-f]{16}) .*?(\S+)$'
        return [
            Symbol(name, Place(section, int(offset, 16)), int(size, 16),
                   flag == 'F')
            for offset, flag, section, size, name
            in re.findall(pattern, self.run('objdump', '-t'), re.M)
            if section != UNDEFINED]

    @cached_property
    def functions(self) -> dict[Place, Symbol]:
        return {s.place: s for s in self.symbols if s.is_function}

    @cached_property
    def _places(self) -> dict[str, Place]:
        return {s.name: s.place for s in self.symbols}

    def resolve(self, reference: Reference) -> Place | None:
        """None for a symbol of the kernel or of another module."""
        place = self._places.get(reference.symbol)
        return place and place.plus(reference.addend)

    @cached_property
    def relocations(self) -> dict[Place, Reference]:
        found = {}
        listing = self.run('objdump', '-r')
        for part in listing.split('RELOCATION RECORDS FOR [')[1:]:
            section, _, rows = part.partition(']')
            if section.startswith('.debug'):
                continue
            for offset, value in re.findall(r'^([0-9a-f]{16}) \S+ +(\S+)$',
                                            rows, re.M):
                found[Place(section, int(offset, 16))] = parse_reference(value)
        return found

    def pointer(self, place: Place) -> Place | None:
        """Where the word at this place points, if within the object."""
        reference = self.relocations.get(place)
        return reference and self.resolve(reference)

    @cached_property
    def _sections(self) -> dict[str, bytes]:
        image = self.path.read_bytes()
        pattern = r'^ *\d+ (\S+) +([0-9a-f]+) +\S+ +\S+ +([0-9a-f]+) '
        return {
            name: image[int(start, 16):int(start, 16) + int(size, 16)]
            for name, size, start
            in re.findall(pattern, self.run('objdump', '-h'), re.M)}

    def contents(self, section: str) -> bytes:
        return self._sections.get(section, b'')

    def string(self, place: Place) -> str:
        data = self.contents(place.section)[place.offset:]
        return data.partition(b'\0')[0].decode()

    @cached_property
    def code(self) -> dict[Place, Instruction]:
        found = {}
        listing = self.run('objdump', '-dz', '--insn-width=16')
        for part in listing.split('Disassembly of section ')[1:]:
            section, _, rows = part.partition(':')
            for offset, raw, text in re.findall(
                    r'^ *([0-9a-f]+):\t([0-9a-f ]+)\t(.*)$', rows, re.M):
                place = Place(section, int(offset, 16))
                size = len(raw.replace(' ', '')) // 2
                references = (self.relocations.get(place.plus(i))
                              for i in range(size))
                found[place] = Instruction(' '.join(text.split()), size,
                                           next(filter(None, references),
                                                None))
        return found

    def frames(self, places: set[Place]) -> dict[Place, list[Frame]]:
        """The source of each place, outermost function first."""
        found = {}
        for section in {place.section for place in places}:
            offsets = [p.offset for p in places if p.section == section]
            listing = self.run('addr2line', '-aif', '-j', section, '-e',
                               feed='\n'.join(map(hex, offsets)))
            parts = re.split(r'^0x[0-9a-f]+\n', listing, flags=re.M)[1:]
            for offset, part in zip(offsets, parts, strict=True):
                rows = re.sub(r' \(discriminator \d+\)', '', part).splitlines()
                found[Place(section, offset)] = [
                    Frame(function.partition('.')[0], line)
                    for function, line in zip(rows[::2], rows[1::2])][::-1]
        return found
