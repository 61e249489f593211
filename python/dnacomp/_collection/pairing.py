"""Finds the likely mates among many FASTQ files. `grouping` then checks that they are in step."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .file_names import FileName, parse_file_name
from .samples import Traits, is_other_sample

# Several, since a mate may lack the first reads.
_FIRST_READS = 16
_MATE_ENDING = re.compile(rb"/[1-4][:_#].*|[/._][1-4]$")


class ReadsFile(NamedTuple):
    name: FileName
    traits: Traits
    first_reads: tuple[bytes, ...]
    """The names of the first reads, without the mate's number."""

    @classmethod
    def of(cls, name: str, head: bytes) -> ReadsFile:
        titles = head.split(b"\n", 4 * _FIRST_READS)[: 4 * _FIRST_READS : 4]
        words = (title.split()[0] for title in titles if title.startswith(b"@"))
        first_reads = tuple(_MATE_ENDING.sub(b"", word) for word in words)
        return cls(parse_file_name(name), Traits.of(name, head), first_reads)


def likely_mates(files: Sequence[ReadsFile]) -> list[list[int]]:
    """The indexes of all files, in sets of mates or alone, in the order of their first files."""
    # Where samples number their reads alike, only the files' names can tell. So they come first.
    by_name: dict[str, list[int]] = {}
    alone = []
    for index, file in enumerate(files):
        mates = by_name.setdefault(file.name.lane, [])
        if mates and not _are_mates(file, [files[mate] for mate in mates]):
            alone.append([index])
        else:
            mates.append(index)
    lanes = [mates for mates in by_name.values() if len(mates) > 1]
    alone += (mates for mates in by_name.values() if len(mates) == 1)

    # Only the latest set with a read's name is tried, so the time stays linear.
    by_read: dict[bytes, list[int]] = {
        read: mates for mates in lanes for read in files[mates[0]].first_reads
    }
    for (index,) in sorted(alone):
        file = files[index]
        mates = next((by_read[read] for read in file.first_reads if read in by_read), [])
        others = [files[mate] for mate in mates]
        if mates and _are_mates(file, others) and _is_beyond_doubt(file, others):
            mates.append(index)
        else:
            lanes.append(mates := [index])
            by_read |= dict.fromkeys(file.first_reads, mates)
    return sorted(map(sorted, lanes))


def _are_mates(file: ReadsFile, others: list[ReadsFile]) -> bool:
    shares_reads = not set(file.first_reads).isdisjoint(others[0].first_reads)
    return shares_reads and not is_other_sample(file.traits, [other.traits for other in others])


def _is_beyond_doubt(file: ReadsFile, others: list[ReadsFile]) -> bool:
    """A trimmed copy of a run has the run's names, but brings no new kind of read."""
    kinds = {other.name.kind for other in others}
    return len(others) == 1 or file.name.kind not in kinds
