"""Chooses a geometry: the smallest that has the parity asked for and keeps the guarantees.

Any five flipped bits can be mended, and in a file of 200 kB or more any sector too. An amount of
parity is in hundredths of a percent of the protected bytes.
"""

from __future__ import annotations

from .geometry import (
    MAX_COLUMNS,
    MAX_SHARD_BYTES,
    MIN_SHARD_BYTES,
    Geometry,
    ceiling,
    power_of_two,
)

_WHOLE, _ONE_PERCENT = 10_000, 100
_FLIPPED_BITS = 5
_SECTOR_BYTES = 4096
# With its recovery data, a file of this size still has less than 200 kB.
_MIN_SECTOR_PROOF_BYTES = 190_000
# One bit in the data leaves four for the frames, and three of seven frames give the checksums.
_MIN_PARITY_ROWS = 7
# Larger shards need fewer checksums, but a damaged sector would cost twice its size in parity.
_SHARD_BYTES = 2048
_MAX_ROWS = 51_200
# The encoder holds twice this much for each column.
_MAX_COLUMN_PARITY_BYTES = 4 << 20
_MAX_PARITY_BYTES = 16 << 20


def for_size(size: int, amount: int, start: int = 0) -> Geometry:
    """For `size` bytes that begin at `start` in their file."""
    largest, most_rows = _shard_bytes(amount), _most_rows(amount)
    if size <= largest * most_rows:
        is_sector_proof = start + size >= _MIN_SECTOR_PROOF_BYTES
        shard_sizes = (largest >> n for n in range((largest // MIN_SHARD_BYTES).bit_length()))
        choices = (
            _one_code_word(size, shard_bytes, amount, is_sector_proof=is_sector_proof)
            for shard_bytes in shard_sizes
            if size <= shard_bytes * most_rows
        )
        return min(choices, key=lambda geometry: geometry.recovery_bytes)
    column_parity = largest * power_of_two(_parity_rows(most_rows, amount))
    most_columns = min(MAX_COLUMNS, _MAX_PARITY_BYTES // column_parity)
    code_words = ceiling(size, largest * most_rows)
    stripes = ceiling(code_words, most_columns)
    columns = ceiling(code_words, stripes)
    rows = ceiling(size, stripes * columns * largest)
    parity_rows = _parity_rows(rows, amount)
    return Geometry(size, largest, columns, rows, parity_rows, parity_rows)


def for_stream(size: int, amount: int) -> Geometry:
    """For bytes whose size is not known at first. Only the last stripe's parity depends on it."""
    rows = _most_rows(amount)
    parity_rows = _parity_rows(rows, amount)
    geometry = Geometry(size, _shard_bytes(amount), 1, rows, parity_rows, parity_rows)
    last_rows = geometry.stripe(geometry.stripe_count - 1).rows
    wanted = _parity_rows(last_rows, amount)
    if geometry.stripe_count > 1:
        # A short last stripe must not be the weak spot of a large archive.
        wanted = max(wanted, min(parity_rows // 2, last_rows + _MIN_PARITY_ROWS))
    return geometry._replace(last_parity_rows=wanted)


def least_stream_bytes(amount: int) -> int:
    """Up to this size, a writer holds the bytes back, so that `for_size` can choose for them."""
    parity_rows = _parity_rows(_most_rows(amount), amount)
    return max(4 << 20, parity_rows * _shard_bytes(amount))


def _shard_bytes(amount: int) -> int:
    """Larger for little parity, which the checksums would otherwise outweigh."""
    return min(MAX_SHARD_BYTES, _SHARD_BYTES * power_of_two(ceiling(_ONE_PERCENT, amount)))


def _most_rows(amount: int) -> int:
    return min(_MAX_ROWS, _MAX_COLUMN_PARITY_BYTES // _shard_bytes(amount) * _WHOLE // amount)


def _parity_rows(rows: int, amount: int) -> int:
    # A sector touches up to three shards of the usual size.
    return max(3 + _FLIPPED_BITS, rows * amount // _WHOLE)


def _one_code_word(size: int, shard_bytes: int, amount: int, *, is_sector_proof: bool) -> Geometry:
    rows = ceiling(size, shard_bytes)
    count = max(_MIN_PARITY_ROWS, rows * amount // _WHOLE)
    if is_sector_proof:
        count = max(count, min(rows, ceiling(_SECTOR_BYTES, shard_bytes) + 1) + _FLIPPED_BITS)
    while True:
        geometry = Geometry(size, shard_bytes, 1, rows, count, count)
        stripe = geometry.stripe(0)
        # A sector with the last protected byte in it takes the first frames along.
        lost_frames = ceiling(_SECTOR_BYTES, geometry.frame_bytes(stripe))
        if not is_sector_proof or count - lost_frames >= stripe.needed_pieces:
            return geometry
        count += 1
