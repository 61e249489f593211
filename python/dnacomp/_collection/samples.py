"""Which FASTQ files belong to one sample, as far as their names and first reads show."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from .._format.directory import Directory, Holds
from .file_names import parse_file_name
from .mates import lanes_of
from .new_member import HEAD_BYTES

_MATE_NUMBER = re.compile(rb"/[1-4](?=$|[:_#])")
_FASTQ_NAME = re.compile(r"(?i)\.f(ast)?q(\.\w{2,3})?$")
_ILLUMINA_COLONS = 4


class Mate(NamedTuple):
    number: int
    """The member's number, as `MemberReader` counts."""
    name: str
    kind: str | None
    """From the file's name: R1, I2, fwd, 1 and so on."""
    is_index: bool


class Sample(NamedTuple):
    name: str
    lanes: list[list[Mate]]
    """Lanes and chunks in listed order. Each is a single file, or mates: the reads by kind, and
    then the index reads. A sample of pairs may also have single files, of reads without a mate."""


def samples_of(directories: Iterable[Directory]) -> list[Sample]:
    """The samples of a collection, given all its directories, in listed order."""
    lanes = [lane for _, lane in sorted(_lanes(directories))]
    paired = {parse_file_name(lane[0].name).sample for lane in lanes if len(lane) > 1}
    samples: dict[str, Sample] = {}
    for lane in lanes:
        parsed = parse_file_name(lane[0].name)
        name = parsed.sample if parsed.sample in paired else parsed.whole_sample
        samples.setdefault(name, Sample(name or "reads", [])).lanes.append(lane)
    return list(samples.values())


def _lanes(directories: Iterable[Directory]) -> Iterator[tuple[int, list[Mate]]]:
    """Each lane, after the position at which its first file is listed."""
    first = 0
    for directory in directories:
        names, shifts = directory.names, directory.shifts
        for indexes in _indexes_by_lane(directory):
            parsed = {index: parse_file_name(names[index]) for index in indexes}
            by_kind = sorted(parsed.items(), key=lambda item: (item[1].is_index, item[1].rank))
            yield (
                min(first + index + (shifts[index] if shifts else 0) for index in indexes),
                [Mate(first + at, names[at], name.kind, name.is_index) for at, name in by_kind],
            )
        first += len(names)


def _indexes_by_lane(directory: Directory) -> list[range]:
    if directory.holds is not Holds.READS:
        return [lane.indexes for lane in lanes_of(directory)]
    # Small files of other kinds may follow reads in their section.
    return [
        range(index, index + 1)
        for index, (name, size) in enumerate(zip(directory.names, directory.sizes, strict=True))
        if index == 0 or size >= HEAD_BYTES or _FASTQ_NAME.search(name)
    ]


class Traits(NamedTuple):
    """What tells a FASTQ file's mates from the files of another sample."""

    kind: str | None
    """From the file's name."""
    mate_number: list[bytes]
    """From the first read's name: empty, or one such as /1."""
    read_length: int
    names_its_run: bool
    """Whether the read's name has Illumina's fields, which no other run repeats."""

    @classmethod
    def of(cls, name: str, head: bytes) -> Traits:
        title, bases, *_ = *head.split(b"\n", 2), b""
        word = title.split()[0]
        names_its_run = word.count(b":") >= _ILLUMINA_COLONS
        kind = parse_file_name(name).kind
        return cls(kind, _MATE_NUMBER.findall(word), len(bases), names_its_run)


def is_other_sample(new: Traits, earlier: Sequence[Traits]) -> bool:
    """Whether a file, though in step with the `earlier`, is a second file of one kind of read.

    Simulators and some archives number the reads of every sample from 1.
    """
    # File names alone count only once they have told two mates apart.
    has_kinds = new.kind is not None and len({old.kind for old in earlier}) > 1
    if new.names_its_run or not (new.mate_number or has_kinds):
        return False
    return any(
        old.mate_number == new.mate_number
        and (old.kind == new.kind or (bool(new.mate_number) and None in (old.kind, new.kind)))
        # An index read may have the same number as a read, but is far shorter.
        and max(old.read_length, new.read_length) < 3 * min(old.read_length, new.read_length)
        for old in earlier
    )


def interleaving_checker(warn: Callable[[str], object]) -> Callable[[Directory], None]:
    """A function to call with each set of mates. It warns of what would mislead an aligner."""
    samples: dict[str, str] = {}
    seen: set[str] = set()
    has_warned_of_mates = False

    def check(mates: Directory) -> None:
        nonlocal has_warned_of_mates
        if len(names := mates.names) > 2 and not has_warned_of_mates:
            has_warned_of_mates = True
            warn(
                f"interleaving {len(names)} files ({', '.join(names)}), but an aligner takes the"
                " reads two by two; extract -c NAME gives it one file"
            )
        sample = parse_file_name(names[0]).sample
        if names[0] in seen:
            # Each sample's own collection may well have an R1.fq.
            sample += " again"
        seen.add(names[0])
        if sample not in samples:
            samples[sample] = names[0]
            if len(samples) == 2:
                first, second = samples.values()
                warn(f"mixing more than one sample ({first}, {second}); extract -c NAME gives one")

    return check
