"""Checks a file against all its recovery data, and shows it as it was written."""

from __future__ import annotations

from typing import NamedTuple

from .._errors import CorruptError, Error
from .._format.frames import read_frames, starts_collection
from .._format.markers import CLOSING_MARKER, MARKER_BYTES, intact_marker
from .._io.source import Store, StoreSource
from . import frames
from .patches import PatchedStore, Patches, xor
from .search import Protected, find_protected, finished_size
from .stripes import StripeMender


class Mending(NamedTuple):
    store: Store
    """The file with all that could be mended. It reads from the damaged store."""
    mended_bytes: int
    lost: list[range]
    """The protected bytes that are still damaged, or may be."""
    parts: list[Protected]

    @property
    def summary(self) -> str:
        return f"mended {self.mended_bytes:,} byte{'s' * (self.mended_bytes != 1)}"


def mend(store: Store) -> Mending:
    size = finished_size(store)
    parts = find_protected(store, size)
    patches: Patches = {}
    lost: list[range] = []
    for number, part in enumerate(parts):
        own = _mend_part(store, part, lost)
        after = parts[number + 1].start if number + 1 < len(parts) else None
        if starts_collection(PatchedStore(store, own).read_at(part.start, MARKER_BYTES)):
            own |= _closing_marker(store, part.end, size, after)
        patches |= own
    changed = {at: data for at, data in patches.items() if store.read_at(at, len(data)) != data}
    mended_bytes = sum(_differences(store, at, data) for at, data in changed.items())
    return Mending(PatchedStore(store, changed), mended_bytes, joined(lost), parts)


def first_damage(store: Store, start: int, end: int) -> int | None:
    """Where the first frame that fails its checksum begins, among archives in a row."""
    position = start
    try:
        for frame in read_frames(StoreSource(store, start, end), skips_recipes=False):
            position += frame.stored_size
    except CorruptError:
        return position
    return None


def joined(ranges: list[range]) -> list[range]:
    """The same bytes in order, in the fewest ranges."""
    result: list[range] = []
    for each in sorted(ranges, key=lambda each: each.start):
        if result and each.start <= result[-1].stop:
            result[-1] = range(result[-1].start, max(result[-1].stop, each.stop))
        else:
            result.append(each)
    return result


def _mend_part(store: Store, part: Protected, lost: list[range]) -> Patches:
    geometry = part.geometry
    ending = frames.ending(geometry)
    patches = {part.data_end: frames.opening(geometry), part.end - len(ending): ending}
    unconfirmed: Patches = {}
    unchecked = []
    for stripe in geometry.stripes():
        findings = StripeMender(store, part, stripe).mend()
        patches |= findings.patches
        lost += findings.lost
        if findings.unconfirmed:
            unconfirmed |= findings.unconfirmed
            unchecked.append(
                range(part.start + stripe.start, part.start + stripe.start + stripe.size)
            )
    # New frames must not vouch for damage, so the archive's own checksums decide.
    if unchecked and not _is_intact(PatchedStore(store, patches), part):
        lost += unchecked
        return patches
    return patches | unconfirmed


def _is_intact(store: Store, part: Protected) -> bool:
    try:
        return first_damage(store, part.start, part.data_end) is None
    except Error:
        return False


def _closing_marker(store: Store, position: int, size: int, next_part: int | None) -> Patches:
    """The marker after a collection's last recovery data has no parity, but never varies."""
    end = position + MARKER_BYTES
    is_last = size <= end if next_part is None else next_part == end
    is_damaged = intact_marker(store.read_at(position, MARKER_BYTES)) is None
    return {position: CLOSING_MARKER} if is_last and is_damaged else {}


def _differences(store: Store, position: int, patch: bytes) -> int:
    old = bytes(store.read_at(position, len(patch)))
    return len(patch) - xor(old, patch[: len(old)]).count(0)
