"""The FASTQ files of one run (R1, R2, I1, I2) as one interleaved text, and back again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from .._errors import CorruptError, damaged
from .._format.directory import MATE_COUNTS, Directory, Holds, Interleaving
from .._native import mates, regions
from .._typing import NamedTuple
from .._varint import Cursor
from .cutter import Cutter

_LINES_PER_RECORD = 4
_SEPARATED_BYTES = 1 << 20


class Lane(NamedTuple):
    """One set of mates in a section, or a file of reads that have lost their mates."""

    indexes: range
    """Of its members in the section."""
    start: int
    """Where its text begins in the section's content."""
    directory: Directory
    """As if the lane were a section of its own."""

    @property
    def end(self) -> int:
        return self.start + self.directory.content_size


def lanes_of(directory: Directory) -> list[Lane]:
    """Empty unless the section is interleaved."""
    if (whole := directory.interleaving) is None:
        return []
    if not whole.lanes:
        return [Lane(range(len(directory.names)), 0, directory)]
    lanes: list[Lane] = []
    first = start = 0
    bits = f"{whole.added_newlines:0{len(directory.names)}b}"[::-1]
    for count, script in whole.lanes:
        own = slice(first, first + count)
        part = Directory(
            Holds.MATES, False, 0, 0, 0, directory.names[own], directory.sizes[own], None
        )
        part = part._replace(interleaving=Interleaving(int(bits[own][::-1], 2), script))
        lanes.append(Lane(range(first, first + count), start, part))
        first, start = first + count, lanes[-1].end
    return lanes


def with_lanes(directory: Directory, lanes: Sequence[tuple[int, Interleaving]]) -> Directory:
    """The directory of these lanes, each given with its number of members."""
    if len(lanes) == 1 and lanes[0][0] in MATE_COUNTS:
        return directory._replace(holds=Holds.MATES, interleaving=lanes[0][1])
    added = 0
    for count, lane in reversed(lanes):
        added = added << count | lane.added_newlines
    scripts = tuple((count, lane.script) for count, lane in lanes)
    return directory._replace(holds=Holds.LANES, interleaving=Interleaving(added, b"", scripts))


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


class Checkpoint(NamedTuple):
    """A place in a lane's text from which separating can go on."""

    position: int
    dealt: tuple[int, ...]
    """How many bytes each mate has before that place."""
    separator: mates.Separator

    @classmethod
    def at_start(cls, lane: Directory) -> Checkpoint:
        assert lane.interleaving is not None
        count = len(lane.names)
        return cls(0, (0,) * count, mates.Separator(count, lane.interleaving.script))


def separate(
    directory: Directory, text: Iterable[bytes | memoryview]
) -> Iterator[tuple[int, memoryview]]:
    """The members' pieces as they come, each with its member's number."""
    cutter = Cutter(text)
    for indexes, _, lane in lanes_of(directory):
        own = cutter.take(lane.content_size)
        for index, piece in separate_from(Checkpoint.at_start(lane), lane, own):
            yield indexes[index], piece
    cutter.expect_end()


def separate_from(
    start: Checkpoint,
    lane: Directory,
    text: Iterable[bytes | memoryview],
    on_checkpoint: Callable[[Checkpoint], object] | None = None,
) -> Iterator[tuple[int, memoryview]]:
    """As `separate`, for the text of one lane from `start` on."""
    assert lane.interleaving is not None
    position, dealt, separator = start.position, list(start.dealt), start.separator.copy()
    for block in (memoryview(block) for block in text):
        # Small pieces stay in the processor's cache.
        for offset in range(0, len(block), _SEPARATED_BYTES):
            if on_checkpoint is not None:
                on_checkpoint(Checkpoint(position, tuple(dealt), separator.copy()))
            position += len(part := block[offset : offset + _SEPARATED_BYTES])
            for number, share in enumerate(separator.push(part)):
                if piece := memoryview(share)[: max(0, lane.sizes[number] - dealt[number])]:
                    yield number, piece
                dealt[number] += len(share)
    added = lane.interleaving.added_newlines
    if dealt != [size + (added >> number & 1) for number, size in enumerate(lane.sizes)]:
        raise _mismatch()


def one_mate(
    directory: Directory, number: int, text: Iterable[bytes | memoryview]
) -> Iterator[memoryview]:
    return (piece for owner, piece in separate(directory, text) if owner == number)


def whole_rounds(directory: Directory, text: Iterable[bytes | memoryview]) -> Iterator[memoryview]:
    """The text of one lane, for an aligner. Refused unless every read has all its mates."""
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
