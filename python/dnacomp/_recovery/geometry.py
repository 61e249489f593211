"""How protected bytes are cut into code words, and where each frame of their parity lies.

The bytes are cut into stripes, a stripe into rows, and a row into one shard for each column. Each
column of a stripe is a code word, so a run of damage is shared out among the columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._format.frames import CHECKSUM_SIZE, HEADER
from .._format.markers import EMPTY_END, MARKER_BYTES
from .._varint import varint

TAG = b"\x89PAR"
"""Begins the body of each PARITY frame, so that a search can find it among any bytes."""
FRAME_NUMBER_BYTES = 4
MIN_SHARD_BYTES, MAX_SHARD_BYTES = 64, 16384
MAX_COLUMNS = 16
FIELD_SIZE = 1 << 16
MAX_PARITY_BYTES = 32 << 20
"""The most parity in a stripe, once its rows are rounded up to a power of two."""

# These two keep the work of a reader in proportion to the file, whatever the numbers claim.
_MAX_SPARE_PARITY_ROWS = 256
_MIN_DIVIDED_COLUMN_BYTES = 1 << 16


def ceiling(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


class Stripe(NamedTuple):
    start: int
    """Counted from the first protected byte."""
    size: int
    rows: int
    parity_rows: int
    first_frame: int

    @property
    def needed_pieces(self) -> int:
        """How many of a column's frames give back its checksums."""
        return self.parity_rows // 2

    @property
    def piece_bytes(self) -> int:
        return 2 * ceiling(CHECKSUM_SIZE * self.rows, 2 * self.needed_pieces)


class Geometry(NamedTuple):
    size: int
    """The number of protected bytes."""
    shard_bytes: int
    columns: int
    rows: int
    """The rows of each stripe. The last stripe may have fewer."""
    parity_rows: int
    last_parity_rows: int

    @property
    def row_bytes(self) -> int:
        return self.columns * self.shard_bytes

    @property
    def stripe_bytes(self) -> int:
        return self.rows * self.row_bytes

    @property
    def stripe_count(self) -> int:
        return ceiling(self.size, self.stripe_bytes)

    @property
    def shape(self) -> tuple[int, int, int]:
        """A code word, as `_native.parity` takes it."""
        return self.shard_bytes, self.rows, self.parity_rows

    @property
    def frame_count(self) -> int:
        return self.columns * ((self.stripe_count - 1) * self.parity_rows + self.last_parity_rows)

    @property
    def recovery_bytes(self) -> int:
        """The size of all the recovery data, from its first marker to the end of its second."""
        return self.frame_offset(self.frame_count) + len(EMPTY_END) + MARKER_BYTES

    def is_allowed(self) -> bool:
        if not (
            self.size > 0
            and MIN_SHARD_BYTES <= self.shard_bytes <= MAX_SHARD_BYTES
            and self.shard_bytes % MIN_SHARD_BYTES == 0
            and 1 <= self.columns <= MAX_COLUMNS
            and 2 <= self.last_parity_rows <= self.parity_rows
            and self.rows > 0
        ):
            return False
        batch_rows = power_of_two(self.parity_rows)
        rows = min(self.rows, ceiling(self.size, self.row_bytes))
        is_divided = self.columns > 1 or self.stripe_count > 1
        return (
            self.rows + batch_rows <= FIELD_SIZE
            and batch_rows * self.row_bytes <= MAX_PARITY_BYTES
            and self.parity_rows <= rows + _MAX_SPARE_PARITY_ROWS
            and not (is_divided and rows * self.shard_bytes < _MIN_DIVIDED_COLUMN_BYTES)
            and self.frame_count < 1 << 8 * FRAME_NUMBER_BYTES
        )

    def stripe(self, number: int) -> Stripe:
        start = number * self.stripe_bytes
        size = min(self.stripe_bytes, self.size - start)
        parity_rows = self.parity_rows if start + size < self.size else self.last_parity_rows
        first_frame = number * self.parity_rows * self.columns
        return Stripe(start, size, ceiling(size, self.row_bytes), parity_rows, first_frame)

    def stripes(self) -> Iterator[Stripe]:
        return map(self.stripe, range(self.stripe_count))

    def stripe_of_frame(self, number: int) -> Stripe:
        return self.stripe(min(number // (self.parity_rows * self.columns), self.stripe_count - 1))

    def description(self) -> bytes:
        """The start of the body of every frame."""
        return TAG + b"".join(map(varint, self))

    def body_bytes(self, stripe: Stripe) -> int:
        return len(self.description()) + FRAME_NUMBER_BYTES + self.shard_bytes + stripe.piece_bytes

    def frame_bytes(self, stripe: Stripe) -> int:
        body_bytes = self.body_bytes(stripe)
        return 1 + len(varint(body_bytes)) + body_bytes + CHECKSUM_SIZE

    def frame_offset(self, number: int) -> int:
        """Where a frame begins, counted from the end of the protected bytes."""
        stripe = self.stripe_of_frame(number)
        earlier = stripe.first_frame * self.frame_bytes(self.stripe(0))
        own = (number - stripe.first_frame) * self.frame_bytes(stripe)
        return MARKER_BYTES + len(HEADER) + earlier + own
