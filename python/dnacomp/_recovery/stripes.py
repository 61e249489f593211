"""Checks one stripe against its frames, and works out the bytes that have changed.

The stripe is encoded again as it now is. Where the checksums differ from the stored ones, shards
are damaged, and the difference between the two parities decodes to the damage itself. The stripe
is never held in memory, and a change counts only once the stripe encodes to its frames again.
"""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from .._format.frames import CHECKSUM_SIZE
from .._io.source import Store
from .._io.stores import pieces_of
from .._native import parity
from . import frames
from .frames import nth
from .geometry import Stripe
from .patches import PatchedStore, Patches, xor
from .search import Protected

# Each search of a frame for a flipped bit takes milliseconds, and may find one by chance.
_MAX_SEARCHED_FRAMES = 64


class Findings(NamedTuple):
    patches: Patches
    lost: list[range]
    """Protected bytes that are damaged, or may be, and cannot be mended."""
    unconfirmed: Patches
    """Frames for columns that have no intact frame left, made from the bytes as they are."""


class StripeMender:
    def __init__(self, store: Store, part: Protected, stripe: Stripe) -> None:
        self._store = store
        self._geometry = geometry = part.geometry
        self._stripe = stripe
        self._start = part.start + stripe.start
        self._first_frame = part.data_end + geometry.frame_offset(stripe.first_frame)
        self._frame_bytes = geometry.frame_bytes(stripe)
        self._description = geometry.description()
        self._payload_bytes = geometry.shard_bytes + stripe.piece_bytes
        self._stored: list[dict[int, bytes]] = [{} for _ in range(geometry.columns)]
        """For each column, the payloads of its intact frames by row."""
        self._damaged_frames: dict[int, bytes] = {}
        self._read_frames()
        self._encode({})

    def mend(self) -> Findings:
        columns = range(self._geometry.columns)
        for column in columns:
            if not (self._fits(column) or self._can_decode(column)):
                self._mend_frames(column)
        wrong = {column: self._damaged_rows(column) for column in columns if not self._fits(column)}
        changes: list[Patches] = [{} for _ in columns]
        # A column with too many damaged shards first loses those that have one flipped bit.
        for step in (self._flipped_bits, self._decoded):
            found = {column: step(column) for column in wrong if not self._fits(column)}
            if any(found.values()):
                for column, patches in found.items():
                    changes[column] |= patches
                self._encode({at: data for each in changes for at, data in each.items()})
        findings = Findings({}, [], {})
        for column in columns:
            if not self._stored[column]:
                findings.unconfirmed.update(self._lost_frames(column))
            elif self._fits(column):
                findings.patches.update(changes[column] | self._lost_frames(column))
            elif rows := wrong[column]:
                findings.lost.extend(self._shard_range(column, row) for row in rows)
            else:
                findings.lost.append(range(self._start, self._start + self._stripe.size))
        return findings

    def _read_frames(self) -> None:
        columns, size = self._geometry.columns, self._frame_bytes
        count, first = self._stripe.parity_rows * columns, self._stripe.first_frame
        data = bytes(self._store.read_at(self._first_frame, count * size))
        for number in range(count):
            frame = nth(data, number, size)
            payload = frames.intact_payload(
                self._description, first + number, frame, self._payload_bytes
            )
            if payload is None:
                self._damaged_frames[number] = frame
            else:
                self._stored[number % columns][number // columns] = payload

    def _can_decode(self, column: int) -> bool:
        return 0 < len(self._damaged_rows(column)) <= len(self._stored[column])

    def _mend_frames(self, column: int) -> None:
        columns, first = self._geometry.columns, self._stripe.first_frame
        own = (
            (number, frame)
            for number, frame in self._damaged_frames.items()
            if number % columns == column and len(frame) == self._frame_bytes
        )
        for number, frame in islice(own, _MAX_SEARCHED_FRAMES):
            size = self._payload_bytes
            if payload := frames.payload_but_for_a_bit(
                self._description, first + number, frame, size
            ):
                self._stored[column][number // columns] = payload

    def _encode(self, patches: Patches) -> None:
        geometry = self._geometry
        self._view = PatchedStore(self._store, patches)
        encoder = parity.StripeEncoder(geometry.shape, geometry.columns)
        for piece in pieces_of(self._view, self._start, self._start + self._stripe.size):
            encoder.update(piece)
        shards, self._checksums = encoder.finish()
        self._payloads = frames.payloads(geometry, self._stripe, shards, self._checksums)

    def _payload(self, column: int, row: int) -> bytes:
        return self._payloads[row * self._geometry.columns + column]

    def _fits(self, column: int) -> bool:
        return all(self._payload(column, row) == each for row, each in self._stored[column].items())

    def _damaged_rows(self, column: int) -> dict[int, int]:
        """The checksum that each damaged shard should have. Empty if the checksums are lost."""
        if (stored := frames.stored_checksums(self._stripe, self._stored[column])) is None:
            return {}
        found = frames.column_checksums(self._checksums, column, self._geometry.columns)
        return {
            row: int.from_bytes(expected, "little")
            for row in range(self._stripe.rows)
            if (expected := nth(stored, row, CHECKSUM_SIZE)) != nth(found, row, CHECKSUM_SIZE)
            and self._shard_range(column, row)
        }

    def _flipped_bits(self, column: int) -> Patches:
        rows, spare = self._damaged_rows(column), len(self._stored[column])
        if len(rows) <= spare:
            return {}
        patches: Patches = {}
        for row, expected in rows.items():
            if (shard := frames.with_a_bit_flipped(self._shard(column, row), expected)) is not None:
                patches |= self._patch(column, row, shard)
            elif (spare := spare - 1) < 0:
                return {}
        return patches

    def _decoded(self, column: int) -> Patches:
        rows, stored = list(self._damaged_rows(column)), self._stored[column]
        if not 0 < len(rows) <= len(stored):
            return {}
        size = self._geometry.shard_bytes
        differences = [
            (row, xor(payload[:size], self._payload(column, row)[:size]))
            for row, payload in list(stored.items())[: len(rows)]
        ]
        shape = (size, self._stripe.rows, self._geometry.parity_rows)
        errors = parity.restore(shape, rows, [], differences)
        patches: Patches = {}
        for number, row in enumerate(rows):
            shard = xor(self._shard(column, row), nth(errors, number, size))
            patches |= self._patch(column, row, shard)
        return patches

    def _shard_range(self, column: int, row: int) -> range:
        """The last row's shards may be short or empty."""
        start = self._start + row * self._geometry.row_bytes + column * self._geometry.shard_bytes
        return range(
            start, min(start + self._geometry.shard_bytes, self._start + self._stripe.size)
        )

    def _shard(self, column: int, row: int) -> bytes:
        place = self._shard_range(column, row)
        shard = bytes(self._view.read_at(place.start, len(place)))
        return shard.ljust(self._geometry.shard_bytes, b"\0")

    def _patch(self, column: int, row: int, shard: bytes) -> Patches:
        place = self._shard_range(column, row)
        return {place.start: shard[: len(place)]}

    def _lost_frames(self, column: int) -> Patches:
        columns, first = self._geometry.columns, self._stripe.first_frame
        return {
            self._first_frame + number * self._frame_bytes: frames.pack_parity(
                self._description, first + number, self._payloads[number]
            )
            for number in self._damaged_frames
            if number % columns == column
        }
