"""Codecs 12 and 13: docs/format/copy.md."""

from collections import defaultdict
from dataclasses import dataclass

from ..fields import Fields, zigzag
from ..range_coder import RangeDecoder
from .adaptive import Number, Symbol
from .tables import Tables


@dataclass
class Copy:
    start: int = 0
    length: int = 0
    distance: int = 0
    reverse: bool = False
    exact: bool = False

    def distance_at(self, position):
        return self.distance + (2 * (position - self.start) if self.reverse else 0)


def decode_tables(payload, count, shared_tables):
    fields = Fields(payload)
    bases = Tables(fields.counted() or shared_tables).read_slices(fields, count)
    assert not fields
    return bases


def _script(coder, copies):
    numbers = defaultdict(Number)
    modes, exacts = defaultdict(lambda: Symbol(16)), defaultdict(lambda: Symbol(2))
    recent = [Copy()] * 13
    fresh = False
    for _ in range(copies):
        last = recent[0]
        end = last.start + last.length
        gap = numbers["gap", fresh].read(coder)
        gap_class = (gap > 0) + (gap > 15)
        mode = modes[gap_class].read(coder)
        fresh = mode < 2
        if fresh:
            recent.pop()
            reverse, distance = mode == 1, numbers["distance"].read(coder)
        elif mode == 2:
            recent.pop(0)
            reverse, distance = last.reverse, last.distance_at(end) + gap
        else:
            old = recent.pop(mode - 3)
            shift = zigzag(numbers["shift", gap_class].read(coder))
            reverse, distance = old.reverse, old.distance_at(end + gap) + shift
        exact = exacts[fresh, last.exact].read(coder) == 1
        length = numbers["length", fresh, exact].read(coder) + 1
        recent.insert(0, Copy(end + gap, length, distance, reverse, exact))
        yield recent[0]


def _read_symbols(fields, count):
    return Fields(Tables(fields.counted()).read_slices(fields, count) if count else b"")


def decode_copies(payload, count):
    fields = Fields(payload)
    copies, copied, inexact = fields.number(), fields.number(), fields.number()
    script = _script(RangeDecoder(fields.counted()), copies)
    literals = _read_symbols(fields, count - copied)
    differences = _read_symbols(fields, inexact)
    bases = []
    for copy in script:
        bases += literals.take(copy.start - len(bases))
        source = copy.start - copy.distance
        changes = bytes(copy.length) if copy.exact else differences.take(copy.length)
        for i, change in enumerate(changes):
            bases.append(change ^ (3 - bases[source - i] if copy.reverse else bases[source + i]))
    assert not fields
    assert not differences
    return bases + list(literals.rest())
