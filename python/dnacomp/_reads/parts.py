"""Cuts lanes into parts of about equal size, each of whole pairs, from the blocks at the cuts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from .._collection.mates import count_rounds
from .._read.fastq_records import records_in
from .lanes import ReadLane

_FIRST_SEARCH_BYTES = 32 << 10
# So many rounds of equal names show which file a record belongs to.
_ROUNDS_COMPARED = 8


def part_of(lanes: Sequence[ReadLane], number: int, count: int) -> list[ReadLane]:
    """Part `number` of `count`, from 1."""
    total = sum(lane.size for lane in lanes)
    start, end = (total * cut // count for cut in (number - 1, number))
    parts = []
    for lane in lanes:
        if start < lane.size and end > 0:
            parts.append(lane.between(_round_at(lane, start), _round_at(lane, end)))
        start, end = start - lane.size, end - lane.size
    return parts


def _round_at(lane: ReadLane, position: int) -> int:
    """Where the first round that begins at `position` or later begins; else the lane's end."""
    if not 0 < position < lane.size:
        return min(max(position, 0), lane.size)
    files, size = len(lane.names), _FIRST_SEARCH_BYTES
    needed = 2 if files == 1 else (_ROUNDS_COMPARED + 1) * files
    while True:
        # The byte before `position` shows whether a line begins there.
        end = min(position + size, lane.size)
        text = b"".join(lane.between(position - 1, end).pieces())
        spans = list(islice(records_in(text, 1), needed))
        if len(spans) == needed or end == lane.size:
            break
        size *= 4
    if not spans:
        return lane.size
    skipped = _records_before_round(files, [text[start:end] for start, end in spans])
    if skipped is None:
        # The rest of the lane is whole rounds, but for the records that finish this one.
        first = position - 1 + spans[0][0]
        skipped = lane.between(first, lane.size).record_count() % files
    return position - 1 + spans[skipped][0] if skipped < len(spans) else lane.size


def _records_before_round(files: int, records: list[bytes]) -> int | None:
    """`None` unless the names are in step in just one of the ways to deal the records out."""
    if files == 1:
        return 0
    if len(records) < (_ROUNDS_COMPARED + 1) * files:
        return None

    def is_in_step(skipped: int) -> bool:
        turns = (records[skipped + file :: files][:_ROUNDS_COMPARED] for file in range(files))
        return count_rounds([*map(b"".join, turns)]) == _ROUNDS_COMPARED

    fitting = [*filter(is_in_step, range(files))]
    return fitting[0] if len(fitting) == 1 else None
