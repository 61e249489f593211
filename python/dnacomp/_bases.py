"""Packed bases as they pass between Python and Rust."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ._native import seq
from ._typing import NamedTuple


class Bases(NamedTuple):
    """Four bases to a byte, the first in the lowest bits: A = 0, C = 1, G = 2, T = 3."""

    packed: bytes | memoryview
    length: int


def bases_of(parts: Iterable[bytes]) -> Bases:
    """The A, C, G, T and U of the residues in `parts`, joined."""
    collector = seq.BaseCollector()
    for residues in parts:
        collector.push(residues)
    return Bases(*collector.finish())


def blank_bases(length: int) -> Bases:
    """All A, to stand in for bases that are not known."""
    return Bases(bytes((length + 3) // 4), length)


def packed_or_empty(reference: Bases | None) -> bytes | memoryview:
    return b"" if reference is None else reference.packed


def concatenate(parts: Sequence[Bases]) -> Bases:
    if len(parts) == 1:
        return parts[0]
    return Bases(seq.concatenate(parts), sum(part.length for part in parts))
