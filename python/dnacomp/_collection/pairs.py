"""Deals what is left of damaged mates back to their files, in whole rounds.

After a gap, the script no longer says whose read comes next, so the reads' names decide.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from .._varint import Cursor
from .mates import interleave

_DEALT_BYTES = 1 << 20
# A read's name is judged together with the next reads' names.
_ROUNDS_OF_CONTEXT = 4


def intact_rounds(
    text: Iterable[bytes | memoryview], count: int, height: int
) -> Iterator[list[bytes]]:
    """The next reads of each of `count` mates, in step. `text` has no gap, but starts anywhere.

    A record has `height` lines.
    """
    step = height * count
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
            if is_in_step or _starts_round(lines, position, count, height):
                wanted = (end - position) // step
                rounds = min(wanted, _rounds(_dealt(lines[position:-1], count, height)))
                if rounds:
                    yield _dealt(lines[position : position + rounds * step], count, height)
                position, is_in_step = position + rounds * step, rounds == wanted
            position += not is_in_step
        del lines[:position]


def _starts_round(lines: list[bytes], position: int, count: int, height: int) -> bool:
    """Where neighbouring rounds have the same name too, any read might be the first mate."""
    size, stop = _ROUNDS_OF_CONTEXT * height * count, len(lines) - 1
    here, next_record = (
        _rounds(_dealt(lines[start : min(stop, start + size)], count, height))
        for start in (position, position + height)
    )
    return here > 0 and next_record == 0


def _dealt(lines: list[bytes], count: int, height: int) -> list[bytes]:
    step = height * count
    files = []
    for first in range(0, step, height):
        columns = (lines[first + line :: step] for line in range(height))
        files.append(b"\n".join([*chain.from_iterable(zip(*columns, strict=False)), b""]))
    return files


def _rounds(files: list[bytes]) -> int:
    """For how many reads the files are in step from their start."""
    pieces = [filter(None, [memoryview(file)]) for file in files]
    script = interleave(pieces, lambda text: None)[0].script
    return Cursor(memoryview(script)).number() if script else 0
