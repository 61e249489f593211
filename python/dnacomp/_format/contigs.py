"""CONTIGS frames: sequence that is stored once, for the reads of later blocks to be placed on.

`docs/format/placed.md` gives their layout.
"""

from __future__ import annotations

import copy
import threading

from .._bases import Bases
from .._errors import CorruptError, damaged
from .._methods.interface import Context, Plan
from .._native import Monitor, contigs
from .._settings import MAX_BLOCK_SIZE
from .._varint import Cursor, varint
from .coded_bases import CodedBases, pack_bases, parse_bases
from .frames import Frame, Kind, pack_frame
from .window import Window


def pack_contigs(bases: Bases, offset: int, earlier: int, plan: Plan, context: Context) -> bytes:
    """`offset` is that of the next block, and `earlier` the length of the contigs before these."""
    head = (varint(offset), varint(earlier), varint(bases.length))
    return pack_frame(Kind.CONTIGS, (*head, *pack_bases(bases, bases.length, plan, context, None)))


class Contigs:
    """The contigs of an archive up to some frame. The first block that needs them decodes them."""

    def __init__(self, threads: int = 1) -> None:
        self.length = 0
        self._threads = threads
        self._lock = threading.Lock()
        """One for all the frames of an archive."""
        self._last_frame: tuple[Contigs, CodedBases] | None = None
        """With what it follows. Dropped once it is decoded."""
        self._genome: contigs.Genome | None = None
        self._damage: str | None = None
        self._model_bytes = self._payload_bytes = 0

    def followed_by(self, frame: Frame) -> Contigs:
        cursor = Cursor(frame.body)
        _, earlier, length = cursor.number(), cursor.number(), cursor.number()
        if earlier != self.length:
            raise damaged("contigs are missing or out of place")
        if not 0 < length <= MAX_BLOCK_SIZE:
            raise damaged(f"a frame declares {length} bases, which the format does not allow")
        coded = parse_bases(cursor, length)
        if coded.length != length or coded.chain_length is not None:
            raise damaged("a frame of contigs contradicts itself")
        longer = copy.copy(self)
        longer._last_frame, longer._genome = (self, coded), None
        longer.length += length
        longer._model_bytes = max(self._model_bytes, coded.describe(0).memory)
        longer._payload_bytes += len(coded.payload)
        return longer

    def memory(self, reference_length: int) -> int:
        """About how many bytes it takes to decode them and to hold them with the reference."""
        return self._model_bytes + self._payload_bytes + (2 * self.length + reference_length) // 4

    def genome(self, reference: Bases | None, monitor: Monitor) -> contigs.Genome:
        """The reference, if there is one, and then the contigs."""
        with self._lock:
            if self._genome is None:
                self._genome = self._decode(reference, Context(monitor, self._threads))
                self._last_frame = None
            return self._genome

    def _decode(self, reference: Bases | None, context: Context) -> contigs.Genome:
        known, frames = self, []
        # A salvage goes on to the next block, which should not try again.
        while known._damage is None and known._last_frame is not None:
            known, coded = known._last_frame
            frames.append(coded)
        try:
            if known._damage is not None:
                raise CorruptError(known._damage)
            parts = [coded.decode(context, Window()) for coded in reversed(frames)]
        except CorruptError as error:
            self._damage = str(error)
            raise
        if known._genome is not None:
            return known._genome.extended(parts)
        return contigs.Genome().extended(parts if reference is None else [reference, *parts])
