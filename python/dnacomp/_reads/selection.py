"""Which lanes, and which files of each, a user's names stand for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

from .._collection.mates import measure_rounds, require_blank
from .._collection.members import MemberReader
from .._collection.samples import Mate, Sample, samples_of
from .._collection.seeking import member_reader
from .._format.frames import Kind
from .._read.ranges import RangeReader
from .lanes import ReadLane

_SNIFFED_BYTES = 64


class SeveralSamplesError(ValueError):
    def __init__(self, samples: list[str]) -> None:
        super().__init__(f"it has {len(samples):,} samples, so name one: {', '.join(samples)}")
        self.samples = samples

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.samples,)


def select_lanes(
    opened: RangeReader | MemberReader, words: Sequence[str], note: Callable[[str], object]
) -> list[ReadLane]:
    """A `KeyError` says that a word names nothing."""
    if isinstance(opened, RangeReader):
        if words:
            raise KeyError("not a collection, so it has no samples or members to name")
        _require_fastq(opened)
        return [ReadLane(opened, 0, opened.bounds[-1], ["the archive"], [0])]
    samples = samples_of(section.directory for section in opened.layout.sections)
    by_name = {sample.name: sample for sample in samples}
    if not samples:
        raise ValueError("it holds no FASTQ")
    if not words and len(samples) > 1:
        raise SeveralSamplesError([*by_name])
    lanes = {mate.number: lane for sample in samples for lane in sample.lanes for mate in lane}
    wanted: dict[int, set[int]] = {}
    for word in words or by_name:
        if word in by_name and (not words or word not in opened.selector):
            numbers = _reads_of(by_name[word], note)
        else:
            numbers = _members(opened, word, lanes)
        for number in numbers:
            wanted.setdefault(lanes[number][0].number, set()).add(number)
    return [
        _lane(opened, [mate.number for mate in lanes[first] if mate.number in numbers])
        for first, numbers in wanted.items()
    ]


def _reads_of(sample: Sample, note: Callable[[str], object]) -> list[int]:
    """Leaves out index reads, and reads without a mate, which would break up later pairs."""
    lanes = [[mate for mate in lane if not mate.is_index] for lane in sample.lanes]
    lanes = [*filter(None, lanes)] or sample.lanes
    if is_paired := any(len(lane) > 1 for lane in lanes):
        for (single,) in (lane for lane in lanes if len(lane) == 1):
            note(f"left out {single.name}, which has no mate; name it to get its reads")
    elif len({(lane[0].kind or "").upper() for lane in lanes} & {"R1", "R2"}) == 2:
        raise ValueError(f"the files of {sample.name} are not stored as mates; name one of them")
    return [mate.number for lane in lanes if len(lane) > is_paired for mate in lane]


def _members(members: MemberReader, word: str, lanes: dict[int, list[Mate]]) -> list[int]:
    try:
        matches = members.selector.all([word])
    except KeyError as error:
        raise KeyError(error.args[0].replace("no member", "no sample or member", 1)) from None
    if not (numbers := [number for number in matches if number in lanes]):
        raise ValueError(f"{members.names[matches[0]]} is not stored as FASTQ")
    return numbers


def _lane(members: MemberReader, numbers: list[int]) -> ReadLane:
    ranges = members.ranges_of(group := members.group_of(number := numbers[0]))
    own_name = [members.names[number]]
    if group.mates is None:
        return ReadLane(ranges, *group.span(number), own_name, [0])
    if group.mates.interleaving is not None and group.mates.interleaving.is_fasta:
        raise ValueError(f"{own_name[0]} is FASTA, not FASTQ; extract restores it")
    if len((lane := group.lane_of(number)).indexes) == 1:
        return ReadLane(ranges, lane.start, lane.end, own_name, [0])

    try:
        rounds, size = measure_rounds(lane.directory)
        with closing(ranges.pieces(lane.start + size, lane.end)) as rest:
            require_blank(lane.directory, rest)
    except ValueError:
        if len(numbers) > 1:
            raise
        open_mate = partial(member_reader, members, number)
        return ReadLane(ranges, 0, members.sizes[number], own_name, [0], None, open_mate)
    wanted = [number - group.numbers[lane.indexes.start] for number in numbers]
    return ReadLane(ranges, lane.start, lane.start + size, lane.directory.names, wanted, rounds)


def _require_fastq(ranges: RangeReader) -> None:
    if ranges.bounds[-1] and ranges.blocks.read(0).block.kind is not Kind.READS:
        start = b"".join(ranges.pieces(0, _SNIFFED_BYTES))
        if not start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"@"):
            raise ValueError("it holds no FASTQ")
