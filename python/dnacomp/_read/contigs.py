"""The contigs of an archive, which the first block that needs them decodes."""

from __future__ import annotations

import os
from _thread import LockType, allocate_lock

from .._bases import Bases
from .._errors import CorruptError
from .._format.blocks import CodedBases, parse_contigs
from .._methods.interface import Context
from .._native import contigs
from .bases import decode_bases, describe_bases


class Contigs:
    """The contigs of an archive up to some frame. A new object has none."""

    def __init__(self) -> None:
        self.length = self._model_bytes = self._payload_bytes = 0
        self._locks: dict[int, LockType] = {}
        """Shared with each result of `followed_by`, which may decode this object's frames too."""
        self._undecoded: tuple[Contigs, CodedBases] | None = None
        """The earlier contigs and the last frame's bases, until `_genome` holds them both."""
        self._genome: contigs.Genome | None = None
        self._damage: str | None = None
        """Why decoding failed, kept so that salvage does not retry the contigs for every block."""

    def followed_by(self, body: memoryview) -> Contigs:
        """These contigs, and then those of a CONTIGS frame."""
        coded, longer = parse_contigs(body, self.length), Contigs()
        longer._locks, longer._undecoded = self._locks, (self, coded)
        longer.length = self.length + coded.length
        longer._model_bytes = max(self._model_bytes, describe_bases(coded, 0).memory)
        longer._payload_bytes = self._payload_bytes + len(coded.payload)
        return longer

    def memory(self, reference_length: int) -> int:
        """About how many bytes it takes to decode the contigs and hold them with the reference."""
        return self._model_bytes + self._payload_bytes + (2 * self.length + reference_length) // 4

    def genome(self, reference: Bases | None, context: Context) -> contigs.Genome:
        """The reference, if there is one, and then the contigs."""
        # A lock that was held at a fork stays held in the child, so each process has its own.
        with self._locks.setdefault(os.getpid(), allocate_lock()):
            if self._genome is None:
                self._genome, self._undecoded = self._decode(reference, context), None
            return self._genome

    def _decode(self, reference: Bases | None, context: Context) -> contigs.Genome:
        known, frames = self, []
        while known._undecoded is not None:
            if known._damage is not None:
                raise CorruptError(known._damage)
            known, coded = known._undecoded
            frames.append(coded)
        try:
            parts = [decode_bases(coded, context) for coded in reversed(frames)]
        except CorruptError as error:
            self._damage = str(error)
            raise
        if known._genome is not None:
            return known._genome.extended(parts)
        return contigs.Genome().extended(parts if reference is None else [reference, *parts])
