"""Finds and counts the records of FASTQ, which may wrap its lines or have text between records."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby

from .._format.blocks import SplitBlock
from .._format.frames import Kind
from .._format.streams import FASTQ_STEPS
from .._native import Monitor, fastq
from .blocks import Content
from .ranges import RangeReader, run_on_threads
from .streams import one_stream

_UP_TO_QUALITIES = re.compile(rb"(?m)^@.*\n((?:(?:[^@+\n].*)?\n)*+)\+.*\n")
_BLANK_LINES = re.compile(rb"(?:[ \t\r]*\n)*+")
# The two steps that write no record: stray text, and a change of widths.
_STRAY_STEP, _WIDTHS_STEP = 16, 17
_SEARCHED_BYTES = 16 << 10


def records_in(text: bytes, start: int = 0) -> Iterator[tuple[int, int]]:
    """The start and end of each record that is whole in `text`, from `start` on.

    Qualities may begin with `@` too, so a record is known by having as many as it has residues.
    """
    while found := _UP_TO_QUALITIES.search(text, start):
        missing, end = sum(map(len, found[1].split())), found.end()
        while missing > 0 and (line_end := text.find(b"\n", end) + 1):
            missing, end = missing - len(text[end:line_end].rstrip()), line_end
        if missing == 0 and (blank := _BLANK_LINES.match(text, end)):
            yield found.start(), (start := blank.end())
        else:
            start = found.start() + 1


def cut_at_records(pieces: Iterable[Content]) -> Iterator[bytes]:
    """The same text in pieces that split no record."""
    text = b""
    for piece in pieces:
        text, searched, cut = text + piece, 0, 0
        while not cut and searched < len(text):
            searched = max(_SEARCHED_BYTES, 8 * searched)
            cut = max((at for at, _ in records_in(text, max(0, len(text) - searched))), default=0)
        yield text[:cut]
        text = text[cut:]
    yield text if text.endswith(b"\n") or not text else text + b"\n"


def count_in(text: bytes) -> int:
    return _records_among(fastq.split(text, Monitor())[2][FASTQ_STEPS]) if text else 0


def count_records(ranges: RangeReader, start: int, end: int) -> int:
    """A block that holds only whole records is counted without decoding its text."""

    def count(place: tuple[int, range], threads: int, monitor: Monitor) -> int | None:
        block = ranges.blocks.read(place[0]).block
        if not isinstance(block, SplitBlock) or block.kind is not Kind.READS:
            return None
        steps = bytes(one_stream(block, FASTQ_STEPS, monitor))
        return None if len(place[1]) < block.size or _STRAY_STEP in steps else _records_among(steps)

    parts, total = ranges.parts(start, end), 0
    size = max((len(part) for _, part in parts), default=0)
    # Steps are a small share of a block, so a thread takes many blocks at once.
    counts = list(run_on_threads(count, parts, size // 64, ranges.blocks.decoding))
    for is_counted, run in groupby(zip(parts, counts, strict=True), lambda one: one[1] is not None):
        places, known = zip(*run, strict=True)
        if is_counted:
            total += sum(known)
            continue
        first = ranges.bounds[places[0][0]] + places[0][1].start
        with closing(ranges.pieces(first, first + sum(len(part) for _, part in places))) as pieces:
            total += sum(map(count_in, cut_at_records(pieces)))
    return total


def _records_among(steps: bytes) -> int:
    return len(steps) - steps.count(_STRAY_STEP) - steps.count(_WIDTHS_STEP)
