"""The bytes of recovery data: a marker, an archive of PARITY frames, and the marker again.

Each frame repeats the geometry and has its own number, so any one frame tells where all the others
and the protected bytes lie. Its *payload* is a parity shard and a piece of its column's checksums.
"""

from __future__ import annotations

from .._errors import CorruptError
from .._format.frames import CHECKSUM_SIZE, HEADER, VERSION, Kind, pack_frame
from .._format.markers import EMPTY_END, MARKER_BYTES, Marker
from .._io.source import Store
from .._native import parity
from .._varint import LONGEST, Cursor, varint
from .geometry import FRAME_NUMBER_BYTES, TAG, Geometry, Stripe

_MAX_HEAD_BYTES = len(TAG) + len(Geometry._fields) * LONGEST + FRAME_NUMBER_BYTES
# The search for a flipped bit takes time in the square of the size.
_MAX_SEARCHED_BYTES = 4096


def nth(joined: bytes, number: int, size: int) -> bytes:
    """One of several parts of equal size that lie end to end."""
    return joined[number * size : (number + 1) * size]


def opening(geometry: Geometry) -> bytes:
    return _marker(geometry) + HEADER


def ending(geometry: Geometry) -> bytes:
    return EMPTY_END + _marker(geometry)


def _marker(geometry: Geometry) -> bytes:
    return Marker(Kind.RECOVERY, geometry.recovery_bytes - MARKER_BYTES).pack()


def pack_parity(description: bytes, number: int, payload: bytes | memoryview) -> bytes:
    head = description + number.to_bytes(FRAME_NUMBER_BYTES, "little")
    return pack_frame(Kind.PARITY, [head, payload])


def payloads(geometry: Geometry, stripe: Stripe, shards: bytes, checksums: bytes) -> list[bytes]:
    """The payloads of a stripe's frames, in order, from the results of a `StripeEncoder`."""
    columns, size, piece = geometry.columns, geometry.shard_bytes, stripe.piece_bytes
    pieces = []
    for column in range(columns):
        table = column_checksums(checksums, column, columns)
        table = table.ljust(stripe.needed_pieces * piece, b"\0")
        pieces.append(table + parity.encode(_table_shape(stripe), table))
    return [
        nth(shards, row * columns + column, size) + nth(pieces[column], row, piece)
        for row in range(stripe.parity_rows)
        for column in range(columns)
    ]


def column_checksums(checksums: bytes, column: int, columns: int) -> bytes:
    return memoryview(checksums).cast("I")[column::columns].tobytes()


def stored_checksums(stripe: Stripe, by_row: dict[int, bytes]) -> bytes | None:
    """A column's checksums from the payloads of its intact frames, if there are enough of them."""
    needed, size = stripe.needed_pieces, stripe.piece_bytes
    if len(by_row) < needed:
        return None
    pieces = {row: payload[-size:] for row, payload in by_row.items()}
    if missing := [row for row in range(needed) if row not in pieces]:
        data = [(row, piece) for row, piece in pieces.items() if row < needed]
        spares = [(row - needed, piece) for row, piece in pieces.items() if row >= needed]
        restored = parity.restore(_table_shape(stripe), missing, data, spares)
        pieces |= {row: nth(restored, n, size) for n, row in enumerate(missing)}
    return b"".join(pieces[row] for row in range(needed))[: CHECKSUM_SIZE * stripe.rows]


def _table_shape(stripe: Stripe) -> tuple[int, int, int]:
    return stripe.piece_bytes, stripe.needed_pieces, stripe.parity_rows - stripe.needed_pieces


def intact_payload(
    description: bytes, number: int, frame: bytes, payload_bytes: int
) -> bytes | None:
    """The payload, if `frame` is all of the frame with this number."""
    payload = frame[-CHECKSUM_SIZE - payload_bytes : -CHECKSUM_SIZE]
    is_intact = len(payload) == payload_bytes and pack_parity(description, number, payload) == frame
    return payload if is_intact else None


def payload_but_for_a_bit(description: bytes, number: int, frame: bytes, size: int) -> bytes | None:
    """The payload of a frame in which only the head is damaged, or one bit elsewhere."""
    payload, stored = frame[-CHECKSUM_SIZE - size : -CHECKSUM_SIZE], frame[-CHECKSUM_SIZE:]
    expected = int.from_bytes(stored, "little")
    found = int.from_bytes(pack_parity(description, number, payload)[-CHECKSUM_SIZE:], "little")
    if (found ^ expected).bit_count() <= 1:
        return payload
    body = description + number.to_bytes(FRAME_NUMBER_BYTES, "little") + payload
    mended = with_a_bit_flipped(body, expected, VERSION << 8 | Kind.PARITY)
    return None if mended is None else mended[-size:]


def with_a_bit_flipped(data: bytes, checksum: int, seed: int = 0) -> bytes | None:
    """`data` with the one bit flipped that gives it this checksum, if there is such a bit."""
    if len(data) > _MAX_SEARCHED_BYTES or (bit := parity.flipped_bit(data, checksum, seed)) is None:
        return None
    return data[: bit // 8] + (data[bit // 8] ^ 1 << bit % 8).to_bytes() + data[bit // 8 + 1 :]


def frame_at_tag(store: Store, position: int) -> tuple[Geometry, int] | None:
    """The geometry and the first protected byte, if an intact frame has its tag at `position`."""
    cursor = Cursor(store.read_at(position, _MAX_HEAD_BYTES)[len(TAG) :])
    try:
        geometry = Geometry(*(cursor.number() for _ in Geometry._fields))
        number = int.from_bytes(cursor.take(FRAME_NUMBER_BYTES), "little")
    except CorruptError:
        return None
    if not geometry.is_allowed() or number >= geometry.frame_count:
        return None
    stripe = geometry.stripe_of_frame(number)
    frame_start = position - 1 - len(varint(geometry.body_bytes(stripe)))
    if (start := frame_start - geometry.frame_offset(number) - geometry.size) < 0:
        return None
    frame = bytes(store.read_at(frame_start, geometry.frame_bytes(stripe)))
    payload_bytes = geometry.shard_bytes + stripe.piece_bytes
    if intact_payload(geometry.description(), number, frame, payload_bytes) is None:
        return None
    return geometry, start
