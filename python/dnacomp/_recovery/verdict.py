"""What `repair` can do for a file, judged by checksums alone."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from .._errors import CorruptError
from .._format.frames import MAGIC
from .._format.markers import read_ending
from .._io.source import Store
from .mending import Mending, first_damage, joined, mend
from .search import finished_size

_MAX_LISTED = 10


class Verdict(NamedTuple):
    mending: Mending
    lost: list[range]
    """The bytes that are damaged, or may be, and cannot be mended."""
    is_truncated: bool
    """Whether a collection ends before the end that its markers promise."""

    @property
    def is_whole(self) -> bool:
        return not self.lost and not self.is_truncated

    def what_remains(self, most: int | None = _MAX_LISTED) -> str:
        """For a message: the damage that cannot be mended, in at most so many ranges."""
        causes = []
        if self.lost:
            listed = [f"{each.start:,} to {each.stop - 1:,}" for each in self.lost[:most]]
            more = len(self.lost) - len(listed)
            places = ", ".join(listed) + (f" and {more:,} more ranges" if more else "")
            causes.append(f"damage within bytes {places} cannot be mended")
        if self.is_truncated:
            causes.append("its end is missing")
        if not self.mending.parts:
            causes.insert(0, "no recovery data was found")
        return ", and ".join(causes)


def judge(store: Store) -> Verdict:
    mending = mend(store)
    mended, lost = mending.store, list(mending.lost)
    if not mending.parts and mended.read_at(0, len(MAGIC)) != MAGIC:
        raise CorruptError("not a dnacomp archive, or a damaged one without recovery data")
    bounds = {0, finished_size(mended)}
    bounds.update(bound for part in mending.parts for bound in (part.start, part.end))
    # Bytes without recovery data, and any damage older than it, show only in the frames.
    for start, end in pairwise(sorted(bounds)):
        is_known = any(start <= each.start < end for each in mending.lost)
        if not is_known and (position := first_damage(mended, start, end)) is not None:
            lost.append(range(min(position, end - 1), end))
    is_truncated = False
    try:
        read_ending(mended)
    except CorruptError:
        is_truncated = not lost
    return Verdict(mending, joined(lost), is_truncated)
