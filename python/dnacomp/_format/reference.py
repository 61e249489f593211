"""The frame that says which reference genome an archive needs."""

from __future__ import annotations

from collections.abc import Iterable

from .._bases import Bases
from .._errors import WrongReferenceError
from .._native import checksum
from .._typing import NamedTuple, Self, TypeAlias
from .._varint import Cursor, varint
from .frames import Frame, Kind, pack_frame

_DIGEST_BYTES = 16

GivenReference: TypeAlias = Bases | Iterable[Bases]
"""A reference's bases, or several readings of its file, of which the archive's digest picks one."""


class ReferenceId(NamedTuple):
    length: int
    digest: bytes

    @classmethod
    def of(cls, reference: Bases) -> Self:
        return cls(reference.length, checksum.xxh3_128(reference.packed, reference.length))

    @classmethod
    def parse(cls, frame: Frame) -> Self:
        cursor = Cursor(frame.body)
        return cls(cursor.number(), bytes(cursor.take(_DIGEST_BYTES)))

    def pack(self) -> bytes:
        return pack_frame(Kind.REFERENCE, (varint(self.length), self.digest))

    def require(self, reference: GivenReference | None) -> Bases:
        if reference is None:
            raise WrongReferenceError(f"the archive needs its reference ({self}); none was given")
        for candidate in candidates(reference):
            if (given := self.of(candidate)) == self:
                return candidate
        raise WrongReferenceError(f"wrong reference: the archive needs {self}, not {given}")

    def __str__(self) -> str:
        return f"{self.length:,} bases with digest {self.digest.hex()}"


def candidates(reference: GivenReference) -> Iterable[Bases]:
    return [reference] if isinstance(reference, Bases) else reference
