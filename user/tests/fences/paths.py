# SPDX-License-Identifier: GPL-2.0-only
"""Follow every path from a function, and collect what orders memory."""
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from binary import Binary, Fault, Frame, Instruction, Place
from machines import (ATOMIC, FENCE, FREE_FUNCTIONS, LOCK, LOCKS, UNKNOWN,
                      UNLOCKS, Machine)

INDIRECT = 'a pointer'


class Step(NamedTuple):
    """An instruction that has a cost, or calls a function of the object."""
    place: Place
    cost: str | None
    what: str
    callee: Place | None = None


class Site(NamedTuple):
    """A place in the source, by one chain of calls, whether inlined or not."""
    chain: tuple[Frame, ...]
    cost: str


class Patch(NamedTuple):
    """Code that the kernel may put in place of other code."""
    start: Place
    size: int
    resume: Place


def any_matches(pattern: str, names: set[str]) -> bool:
    return any(re.fullmatch(pattern, name) for name in names)


class Paths:
    def __init__(self, binary: Binary, machine: Machine) -> None:
        self.binary = binary
        self.machine = machine
        self.root = f'{binary.path.parent}/'
        self.ends = {place.plus(symbol.size)
                     for place, symbol in binary.functions.items()}
        self.patches = self._alternatives()
        self.detours = self._detours()
        self.steps = {place: list(self._walk(place))
                      for place in binary.functions}
        self.frames = binary.frames({step.place for steps
                                     in self.steps.values() for step in steps})

    def _entries(self, section: str,
                 size: int) -> Iterator[tuple[Place, Place | None, bytes]]:
        """Read a table whose entries begin with two relative addresses."""
        data = self.binary.contents(section)
        for offset in range(0, len(data), size):
            site = self.binary.pointer(Place(section, offset))
            if not site or site not in self.binary.code:
                raise Fault(f'{section} does not have the expected layout')
            yield (site, self.binary.pointer(Place(section, offset + 4)),
                   data[offset:offset + size])

    def _alternatives(self) -> dict[Place, list[Patch]]:
        patches = defaultdict(list)
        for site, start, entry in self._entries(
                '.altinstructions', self.machine.alternative_size):
            patches[site].append(
                Patch(start or site, entry[-1], site.plus(entry[-2])))
        return patches

    def _detours(self) -> dict[Place, list[Place]]:
        """Static branches, which go either way, and exception fix-ups."""
        detours = defaultdict(list)
        for section, size in (('__jump_table', 16), ('__ex_table', 12)):
            for site, target, _ in self._entries(section, size):
                detours[site].append(site.plus(self.binary.code[site].size))
                if target:
                    detours[site].append(target)
        return detours

    def _target(self, place: Place, instruction: Instruction) -> Place | str:
        """Where a branch goes: a place, or the name of something outside."""
        reference = instruction.reference
        if '*' in instruction.text:
            return INDIRECT
        if reference:
            if reference.symbol.startswith('__x86_indirect_'):
                return INDIRECT
            target = self.binary.resolve(reference)
            if target:
                return target.plus(self.machine.branch_bias)
            return reference.symbol
        match = re.search(r' ([0-9a-f]+) <', instruction.text)
        return Place(place.section, int(match[1], 16)) if match else INDIRECT

    def _is_paravirt(self, place: Place, instruction: Instruction) -> bool:
        """A hypervisor's hook, for which bare metal has inline code."""
        return bool(
            instruction.reference and instruction.reference.symbol == 'pv_ops'
            and any(patch.size and not self.binary.code[patch.start].reference
                    for patch in self.patches.get(place, ())))

    def _call(self, place: Place, target: Place | str) -> Iterator[Step]:
        if isinstance(target, Place):
            symbol = self.binary.functions.get(target)
            if symbol:
                yield Step(place, None, symbol.name, target)
            else:
                yield Step(place, UNKNOWN, 'a label')
        elif not re.fullmatch(FREE_FUNCTIONS, target):
            yield Step(place, UNKNOWN, target)

    def _is_tail_call(self, target: Place, entry: Place) -> bool:
        symbol = self.binary.functions.get(target)
        return bool(symbol and target != entry and '.cold' not in symbol.name)

    def _execute(self, place: Place, origin: Place,
                 entry: Place) -> tuple[list[Step], list[Place]]:
        """An instruction's steps, charged to origin, and where it may go."""
        instruction, machine = self.binary.code[place], self.machine
        text, onward = instruction.text, [place.plus(instruction.size)]

        if re.match(machine.stop, text):
            return [], []
        if self._is_paravirt(place, instruction):
            return [], onward
        if re.match(machine.call, text):
            target = self._target(place, instruction)
            return list(self._call(origin, target)), onward
        if re.match(machine.jump, text):
            onward = []
        elif not re.match(machine.branch, text):
            cost = machine.cost(text)
            return [Step(origin, cost, text)] if cost else [], onward

        target = self._target(place, instruction)
        if isinstance(target, str) or self._is_tail_call(target, entry):
            return list(self._call(origin, target)), onward
        return [], [*onward, target]

    def _walk(self, entry: Place) -> Iterator[Step]:
        """Each place is visited with the patch that it is part of, if any."""
        seen = set()
        pending: list[tuple[Place, Place, Patch | None]]
        pending = [(entry, entry, None)]
        while pending:
            place, origin, patch = state = pending.pop()
            if patch and not (patch.start <= place <
                              patch.start.plus(patch.size)):
                if place == patch.start.plus(patch.size):
                    place = patch.resume
                pending.append((place, place, None))
                continue
            if state in seen or place not in self.binary.code:
                continue
            seen.add(state)

            steps, onward = self._execute(place, origin, entry)
            yield from steps
            if patch:
                pending += [(to, origin, patch) for to in onward]
                continue
            # A call that never returns may be the last of its function.
            after = place.plus(self.binary.code[place].size)
            pending += [(to, to, None)
                        for to in onward + self.detours.get(place, [])
                        if to != after or to not in self.ends]
            pending += [(other.start, place, other)
                        for other in self.patches.get(place, ())]

    def _chain(self, step: Step) -> tuple[Frame, ...]:
        """Our own frames, then the name of the kernel's primitive, if any."""
        frames = self.frames[step.place]
        own = [i for i, frame in enumerate(frames)
               if frame.line.startswith(self.root)]
        if not re.search(r':[1-9]\d*$', frames[-1].line):
            raise Fault(f'no line information for {frames[0].function}()')
        end = max(own, default=-1) + 1
        return (*(Frame(frame.function, frame.line.removeprefix(self.root))
                  for frame in frames[:end]),
                *(Frame(frame.function, '') for frame in frames[end:][:1]))

    def _sites(self, entry: Place, left_out: set[str],
               callers: tuple[Place, ...]) -> Iterator[tuple[Site, str]]:
        for step in self.steps[entry]:
            names = {frame.function for frame in self.frames[step.place]}
            names.add(step.what.partition('.')[0])
            if left_out & names or any_matches(UNLOCKS, names):
                continue
            chain = self._chain(step)
            if any_matches(LOCKS, names):
                yield Site(chain, LOCK), step.what
            elif step.cost:
                yield Site(chain, step.cost), step.what
            elif step.callee and step.callee not in (entry, *callers):
                for site, what in self._sites(step.callee, left_out,
                                              (entry, *callers)):
                    yield Site(chain + site.chain, site.cost), what

    def sites(self, entry: Place, left_out: set[str]) -> dict[Site, str]:
        """
        Each site that entry can reach, with an instruction or callee of it.

        Counting by source makes one of the compiler's copies of a site, and of
        arm64's two forms of an atomic, one of which ends with a fence.
        """
        found = dict(self._sites(entry, left_out, ()))
        return {site: what for site, what in found.items()
                if site.cost != FENCE or Site(site.chain, ATOMIC) not in found}
