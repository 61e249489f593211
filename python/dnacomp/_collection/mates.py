"""The FASTQ files of one run (R1, R2, I1, I2) as one interleaved text, and back again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from .._errors import CorruptError, damaged
from .._format.directory import Directory, Interleaving
from .._native import mates, regions
from .._varint import Cursor
from .cutter import Cutter

_LINES_PER_RECORD = 4
_SEPARATED_BYTES = 1 << 20


def are_in_step(heads: Sequence[bytes]) -> bool:
    """Whether most records at the start of the files have a mate of the same name in each."""
    interleaving, _ = interleave([iter([memoryview(head)]) for head in heads], lambda text: None)
    rounds = sum(regions.parse_numbers(interleaving.script)[:: len(heads) + 1])
    records = min(head.count(b"\n") for head in heads) // _LINES_PER_RECORD
    return rounds > 0 and 2 * rounds >= records


def interleave(
    files: Sequence[Iterator[memoryview]], write: Callable[[memoryview], object]
) -> tuple[Interleaving, list[int]]:
    """Writes the text, and returns its script and the files' sizes. No piece may be empty."""
    interleaver = mates.Interleaver(len(files))
    sizes = [0] * len(files)
    ends_line = [True] * len(files)
    added_newlines = 0
    while (number := interleaver.wanted()) is not None:
        piece = next(files[number], memoryview(b""))
        sizes[number] += len(piece)
        if not piece and not ends_line[number]:
            # Without a line feed, the file's last line would run into the next file's record.
            piece = memoryview(b"\n")
            added_newlines |= 1 << number
        ends_line[number] = not piece or piece[-1] == ord("\n")
        write(memoryview(interleaver.push(number, piece)))
    return Interleaving(added_newlines, interleaver.finish()), sizes


def separate(
    directory: Directory, text: Iterable[bytes | memoryview]
) -> Iterator[tuple[int, memoryview]]:
    """The members' pieces as they come, each with its member's number."""
    assert directory.interleaving is not None
    separator = mates.Separator(len(directory.names), directory.interleaving.script)
    left = list(directory.sizes)
    for block in (memoryview(block) for block in text):
        # Small pieces stay in the processor's cache.
        for start in range(0, len(block), _SEPARATED_BYTES):
            for number, share in enumerate(separator.push(block[start : start + _SEPARATED_BYTES])):
                if piece := memoryview(share)[: max(0, left[number])]:
                    yield number, piece
                left[number] -= len(share)
    added_newlines = directory.interleaving.added_newlines
    if left != [-(added_newlines >> number & 1) for number in range(len(left))]:
        raise _mismatch()


def one_mate(
    directory: Directory, number: int, text: Iterable[bytes | memoryview]
) -> Iterator[memoryview]:
    return (piece for owner, piece in separate(directory, text) if owner == number)


def whole_rounds(directory: Directory, text: Iterable[bytes | memoryview]) -> Iterator[memoryview]:
    """The interleaved text, for an aligner. Refused unless every read has all its mates."""
    assert directory.interleaving is not None
    script = Cursor(memoryview(directory.interleaving.script))
    rounds = script.number()
    unpaired = sum(script.number() for _ in directory.names)
    out_of_step = ValueError(
        f"{' and '.join(directory.names)} fall out of step after read {rounds:,},"
        " so they cannot be interleaved; extract restores them"
    )
    if script.rest():
        raise out_of_step
    if unpaired > (size := directory.content_size):
        raise _mismatch()
    cutter = Cutter(text)
    yield from cutter.take(size - unpaired)
    # Blank lines at the end of a file do no harm.
    if any(bytes(piece).strip() for piece in cutter.take(unpaired)):
        raise out_of_step
    cutter.expect_end()


def _mismatch() -> CorruptError:
    return damaged("its mates do not match their script")
