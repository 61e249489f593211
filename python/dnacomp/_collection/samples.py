"""Which FASTQ files belong to one sample, as far as their names and first reads show."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._format.directory import Directory
from .new_member import NewMember

# A file's name shows its kind of read as R1 or I1, as a direction, or by a last single digit.
_KINDS = (
    r"(?i).*(?<![a-z])((?:[RI]|read|mate|index)[1-4])(?!\d)",
    r"(?i).*(?<![a-z])(f|r|fwd?|rev|forward|reverse|left|right)(?![a-z\d])",
    r".*(?<!\d)([1-4])(?!\d)",
)
_MATE_NUMBER = re.compile(rb"/[1-4]$")
_ILLUMINA_COLONS = 4
_LANE_OR_CHUNK = re.compile(r"(?i)(?<![a-z])(L0\d+|lane_?\d+)|(?<=[RI]\d)_\d{3}(?!\d)")


class _Traits(NamedTuple):
    kind: str | None
    """From the file's name."""
    mate_number: list[bytes]
    """From the first read's name: empty, or one such as /1."""
    read_length: int
    names_its_run: bool
    """Whether the read's name has Illumina's fields, which no other run repeats."""


def is_other_sample(member: NewMember, mates: Sequence[NewMember]) -> bool:
    """Whether `member`, though in step with `mates`, is a second file of one kind of read.

    Simulators and some archives number the reads of every sample from 1.
    """
    new, earlier = _traits(member), list(map(_traits, mates))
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


def _traits(member: NewMember) -> _Traits:
    title, bases, *_ = *member.head().split(b"\n", 2), b""
    word, file = title.split()[0], member.name.rpartition("/")[2]
    kind = next((found[1] for kind in _KINDS if (found := re.match(kind, file))), None)
    names_its_run = word.count(b":") >= _ILLUMINA_COLONS
    return _Traits(kind, _MATE_NUMBER.findall(word), len(bases), names_its_run)


def interleaving_checker(warn: Callable[[str], object]) -> Callable[[Directory], None]:
    """A function to call with each set of mates. It warns of what would mislead an aligner."""
    samples: dict[str, str] = {}
    has_warned_of_mates = False

    def check(mates: Directory) -> None:
        nonlocal has_warned_of_mates
        if len(names := mates.names) > 2 and not has_warned_of_mates:
            has_warned_of_mates = True
            warn(
                f"interleaving {len(names)} files ({', '.join(names)}), but an aligner takes the"
                " reads two by two; extract -c NAME gives it one file"
            )
        if (sample := _LANE_OR_CHUNK.sub("", names[0])) not in samples:
            samples[sample] = names[0]
            if len(samples) == 2:
                first, second = samples.values()
                warn(f"mixing more than one sample ({first}, {second}); extract -c NAME gives one")

    return check
