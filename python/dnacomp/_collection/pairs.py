"""Deals what is left of damaged mates back to their files, in whole rounds.

After a gap, the script no longer says whose read comes next, so the reads' names decide.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from .._varint import Cursor
from .mates import interleave

_LINES_PER_RECORD = 4
_DEALT_BYTES = 1 << 20
# A read's name is judged together with the next reads' names.
_ROUNDS_OF_CONTEXT = 4


def intact_rounds(text: Iterable[bytes | memoryview], count: int) -> Iterator[list[bytes]]:
    """The next reads of each of `count` mates, in step. `text` has no gap, but starts anywhere."""
    step = _LINES_PER_RECORD * count
    slices = (
        memoryview(piece)[start : start + _DEALT_BYTES]
        for piece in text
        for start in range(0, len(piece), _DEALT_BYTES)
    )
    lines, is_in_step = [b""], False
    for piece in chain(slices, [None]):
        if piece is not None:
            lines += (lines.pop() + piece).split(b"\n")
        # The last line has not ended.
        end = len(lines) - (1 if piece is None else 1 + _ROUNDS_OF_CONTEXT * step)
        position = 0
        while position + step <= end:
            if is_in_step or _starts_round(lines, position, count):
                wanted = (end - position) // step
                rounds = min(wanted, _rounds(_dealt(lines[position:-1], count)))
                if rounds:
                    yield _dealt(lines[position : position + rounds * step], count)
                position, is_in_step = position + rounds * step, rounds == wanted
            position += not is_in_step
        del lines[:position]


def _starts_round(lines: list[bytes], position: int, count: int) -> bool:
    """Where neighbouring rounds have the same name too, any read might be the first mate."""
    size, stop = _ROUNDS_OF_CONTEXT * _LINES_PER_RECORD * count, len(lines) - 1
    here, next_record = (
        _rounds(_dealt(lines[start : min(stop, start + size)], count))
        for start in (position, position + _LINES_PER_RECORD)
    )
    return here > 0 and next_record == 0


def _dealt(lines: list[bytes], count: int) -> list[bytes]:
    step = _LINES_PER_RECORD * count
    files = []
    for first in range(0, step, _LINES_PER_RECORD):
        columns = (lines[first + line :: step] for line in range(_LINES_PER_RECORD))
        files.append(b"\n".join([*chain.from_iterable(zip(*columns, strict=False)), b""]))
    return files


def _rounds(files: list[bytes]) -> int:
    """For how many reads the files are in step from their start."""
    pieces = [filter(None, [memoryview(file)]) for file in files]
    script = interleave(pieces, lambda text: None)[0].script
    return Cursor(memoryview(script)).number() if script else 0
