"""The files of one run (R1, R2, I1, I2) as one interleaved text, and back again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from .._errors import CorruptError, damaged
from .._format.directory import MATE_COUNTS, Directory, Holds, Interleaving
from .._native import mates, regions
from .._typing import NamedTuple
from .._varint import Cursor
from .cutter import Cutter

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
        part = part._replace(
            interleaving=Interleaving(int(bits[own][::-1], 2), script, is_fasta=whole.is_fasta)
        )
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
    whole = Interleaving(added, b"", scripts, lanes[0][1].is_fasta)
    return directory._replace(holds=Holds.LANES, interleaving=whole)


def are_in_step(heads: Sequence[bytes]) -> bool:
    """Whether most records at the start of the files have a mate of the same name in each."""
    rounds, records = count_rounds(heads), min(head.count(b"\n") for head in heads)
    return rounds > 0 and 2 * rounds >= records // (2 if heads[0].startswith(b">") else 4)


def count_rounds(texts: Sequence[bytes]) -> int:
    """How many records have a mate of the same name in each of the other texts."""
    interleaving, _ = interleave([iter([memoryview(text)]) for text in texts], lambda text: None)
    return sum(regions.parse_numbers(interleaving.script)[:: len(texts) + 1])


def interleave(
    files: Sequence[Iterator[memoryview]], write: Callable[[memoryview], object]
) -> tuple[Interleaving, list[int]]:
    """Writes the text, and returns its script and the files' sizes. No piece may be empty."""
    first = next(files[0], memoryview(b""))
    is_fasta, files = bytes(first[:1]) == b">", [chain([first], files[0]), *files[1:]]
    interleaver = mates.Interleaver(len(files), is_fasta)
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
    return Interleaving(added_newlines, interleaver.finish(), is_fasta=is_fasta), sizes


def separate(
    directory: Directory, text: Iterable[bytes | memoryview]
) -> Iterator[tuple[int, memoryview]]:
    """The members' pieces as they come, each with its member's number."""
    cutter = Cutter(text)
    for indexes, _, lane in lanes_of(directory):
        own = cutter.take(lane.content_size)
        for index, piece in _separate_lane(lane, own):
            yield indexes[index], piece
    cutter.expect_end()


def _separate_lane(
    lane: Directory, text: Iterable[bytes | memoryview]
) -> Iterator[tuple[int, memoryview]]:
    assert lane.interleaving is not None
    separator = mates.Separator(
        len(lane.names), lane.interleaving.is_fasta, lane.interleaving.script
    )
    dealt = [0] * len(lane.names)
    for block in (memoryview(block) for block in text):
        # Small pieces stay in the processor's cache.
        for start in range(0, len(block), _SEPARATED_BYTES):
            for number, share in enumerate(separator.push(block[start : start + _SEPARATED_BYTES])):
                if piece := memoryview(share)[: max(0, lane.sizes[number] - dealt[number])]:
                    yield number, piece
                dealt[number] += len(share)
    added = lane.interleaving.added_newlines
    if dealt != [size + (added >> number & 1) for number, size in enumerate(lane.sizes)]:
        raise script_mismatch()


def one_mate(
    directory: Directory, number: int, text: Iterable[bytes | memoryview]
) -> Iterator[memoryview]:
    return (piece for owner, piece in separate(directory, text) if owner == number)


def whole_rounds(directory: Directory, text: Iterable[bytes | memoryview]) -> Iterator[memoryview]:
    """The text of one lane, for an aligner. Refused unless every read has all its mates."""
    _, size = measure_rounds(directory)
    cutter = Cutter(text)
    yield from cutter.take(size)
    require_blank(directory, cutter.take(directory.content_size - size))
    cutter.expect_end()


def measure_rounds(lane: Directory) -> tuple[int, int]:
    """The number of rounds and their size. A `ValueError` if unpaired text lies among them."""
    rounds, unpaired, has_more_steps = _first_step(lane)
    if has_more_steps:
        raise _out_of_step(lane)
    if unpaired > lane.content_size:
        raise script_mismatch()
    return rounds, lane.content_size - unpaired


def require_blank(lane: Directory, after_rounds: Iterable[memoryview]) -> None:
    """Blank lines at the end of a file do no harm, but reads without a mate do."""
    if any(bytes(piece).strip() for piece in after_rounds):
        raise _out_of_step(lane)


def script_mismatch() -> CorruptError:
    return damaged("its mates do not match their script")


def _first_step(lane: Directory) -> tuple[int, int, bool]:
    """Its rounds, its unpaired bytes, and whether other steps follow."""
    assert lane.interleaving is not None
    script = Cursor(memoryview(lane.interleaving.script))
    return script.number(), sum(script.number() for _ in lane.names), bool(script.rest())


def _out_of_step(lane: Directory) -> ValueError:
    return ValueError(
        f"{' and '.join(lane.names)} fall out of step after read {_first_step(lane)[0]:,},"
        " so they cannot be interleaved; extract restores them"
    )
