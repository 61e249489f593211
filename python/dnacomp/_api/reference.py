"""Reads the bases of a reference genome."""

from __future__ import annotations

import io
import os
from typing import BinaryIO, TypeAlias

from .._arguments import Buffer, PathLike, byte_view
from .._bases import Bases
from .._errors import CorruptError
from .._native import seq
from .content import any_content

Reference: TypeAlias = PathLike | Buffer


def load_reference(reference: Reference | None) -> Bases | None:
    """The bases of a FASTA file or bare sequence: plain, compressed or a dnacomp archive."""
    if reference is None:
        return None
    collector = seq.BaseCollector()
    with _open(reference) as file:
        try:
            for piece in any_content(file):
                collector.push(piece)
        except CorruptError as error:
            raise CorruptError(f"the reference cannot be read: {error}") from None
    bases = Bases(*collector.finish())
    if not bases.length:
        raise ValueError("reference holds no bases")
    return bases


def reference_status(reference: Reference | None) -> os.stat_result | None:
    return os.stat(reference) if isinstance(reference, str | os.PathLike) else None


def _open(reference: Reference) -> BinaryIO:
    if isinstance(reference, str | os.PathLike):
        return open(reference, "rb")
    return io.BytesIO(byte_view("reference", reference))
