"""Works out recovery data while the bytes pass by, and gives it out after the last of them."""

from __future__ import annotations

import io
from collections.abc import Iterator

from .._io.source import Store
from .._io.stores import pieces_of
from .._io.temporary import TemporaryFile
from .._native import parity
from . import frames, plan
from .geometry import Geometry


class RecoveryEncoder:
    """Holds one stripe's parity in memory. That of earlier stripes waits in a temporary file."""

    def __init__(self, amount: int, geometry: Geometry | None = None) -> None:
        """A caller that knows the size gives a `geometry` for it, which can interleave further."""
        self._amount = amount
        self._planned = geometry
        self._held: bytearray | None = bytearray() if geometry is None else None
        self._size = 0
        self._encoder: parity.StripeEncoder | None = None
        self._payloads: io.BytesIO | TemporaryFile = io.BytesIO()

    def update(self, data: bytes | memoryview) -> None:
        if self._held is not None:
            if len(self._held) + len(data) <= plan.least_stream_bytes(self._amount):
                self._held += data
                return
            self._release_held()
        self._encode(memoryview(data))

    def finish(self) -> Iterator[bytes]:
        """The recovery data, in pieces."""
        if self._held is not None:
            self._planned = plan.for_size(len(self._held), self._amount)
            self._release_held()
        geometry = self._geometry(self._size)
        assert geometry.size == self._size
        self._end_stripe(geometry)
        if isinstance(self._payloads, TemporaryFile):
            self._payloads.rewind()
        else:
            self._payloads.seek(0)
        description = geometry.description()
        yield frames.opening(geometry)
        for stripe in geometry.stripes():
            size = geometry.shard_bytes + stripe.piece_bytes
            numbers = range(stripe.parity_rows * geometry.columns)
            yield b"".join(
                frames.pack_parity(description, stripe.first_frame + n, self._payloads.read(size))
                for n in numbers
            )
        yield frames.ending(geometry)
        self.close()

    def close(self) -> None:
        self._payloads.close()

    def _geometry(self, size: int) -> Geometry:
        return self._planned or plan.for_stream(size, self._amount)

    def _release_held(self) -> None:
        held, self._held = self._held, None
        self._encode(memoryview(held or b""))

    def _encode(self, data: memoryview) -> None:
        while data:
            geometry = self._geometry(self._size + 1)
            filled = self._size % geometry.stripe_bytes
            if self._encoder is None or not filled:
                if self._size == geometry.stripe_bytes:
                    self._payloads = TemporaryFile()
                self._end_stripe(geometry)
                self._encoder = parity.StripeEncoder(geometry.shape, geometry.columns)
            piece, data = (
                data[: geometry.stripe_bytes - filled],
                data[geometry.stripe_bytes - filled :],
            )
            self._encoder.update(piece)
            self._size += len(piece)

    def _end_stripe(self, geometry: Geometry) -> None:
        if self._encoder is not None:
            stripe = geometry.stripe((self._size - 1) // geometry.stripe_bytes)
            self._payloads.write(
                b"".join(frames.payloads(geometry, stripe, *self._encoder.finish()))
            )


def recovery_data(store: Store, amount: int, start: int = 0) -> Iterator[bytes]:
    """The recovery data for all of `store`, whose bytes begin at `start` in their file."""
    encoder = RecoveryEncoder(amount, plan.for_size(store.size, amount, start))
    for piece in pieces_of(store):
        encoder.update(piece)
    return encoder.finish()
