"""The one place where analysis calls read their input."""

from __future__ import annotations

import io
import os
import re
from typing import NamedTuple, TypeAlias

from .._api.reference import any_content
from .._arguments import Buffer, byte_view
from .._bases import Bases
from .._native import seq as native

SequenceLike: TypeAlias = str | Buffer | os.PathLike[str]
"""Sequence text, bare or FASTA, or the path of a plain, gzipped or dnacomp file of it."""

_AS_DNA = bytes(range(256)).upper().replace(b"U", b"T")
# Digits number the lines of sequences that were pasted from a database.
_NOT_RESIDUES = b" \t\n\r\v\f0123456789"
_AMBIGUITY_CODES = b"RYSWKMBDHV"
_UNKNOWNS_AND_GAPS = b"NX-.*"
_MOST_FOREIGN_SHARE = 0.01


class Record(NamedTuple):
    name: str | None
    """The first word of the header; `None` for a bare sequence."""
    residues: bytes
    """One upper-case letter for each position, N and gaps included, with T for U."""


def read_bases(seq: SequenceLike) -> Bases:
    """The A, C, G and T of all records, joined."""
    collector = native.BaseCollector()
    for record in read_records(seq):
        collector.push(record.residues)
    return Bases(*collector.finish())


def read_records(seq: SequenceLike) -> list[Record]:
    """The records, of which at least one has a base."""
    text = _read_text(seq).removeprefix(b"\xef\xbb\xbf")
    if re.match(rb"\s*(@|LOCUS\s)", text):
        raise ValueError("seq must be FASTA or a bare sequence, not FASTQ or GenBank")
    if b";" in text:
        text = re.sub(rb";[^\r\n]*", b"", text)
    bare, *named = re.split(rb">(\S*)[^\r\n]*", text)
    records = [Record(None, residues)] if (residues := _residues(bare)) else []
    for name, lines in zip(named[::2], named[1::2], strict=True):
        records.append(Record(name.decode(errors="replace"), _residues(lines)))
    _require_nucleotides(records, seq)
    return records


def _residues(lines: bytes) -> bytes:
    return lines.translate(_AS_DNA, _NOT_RESIDUES)


def _read_text(seq: SequenceLike) -> bytes:
    if isinstance(seq, str):
        return seq.encode(errors="replace")
    if not isinstance(seq, os.PathLike):
        try:
            view = byte_view("seq", seq)
        except TypeError:
            kind = type(seq).__name__
            raise TypeError(f"seq must be text, bytes-like or a path, not {kind}") from None
    with open(seq, "rb") if isinstance(seq, os.PathLike) else io.BytesIO(view) as file:
        return b"".join(any_content(file))


def _require_nucleotides(records: list[Record], seq: SequenceLike) -> None:
    bases = ambiguous = foreign = 0
    for record in records:
        others = record.residues.translate(None, b"ACGT")
        bases += len(record.residues) - len(others)
        others = others.translate(None, _UNKNOWNS_AND_GAPS)
        foreign += len(others.translate(None, _AMBIGUITY_CODES))
        ambiguous += len(others)
    if ambiguous > 2 * bases or foreign > _MOST_FOREIGN_SHARE * (bases + ambiguous):
        if isinstance(seq, str) and "\0" not in seq and os.path.exists(seq):
            raise ValueError(
                "seq names a file; pass it as a pathlib.Path, as a str is sequence text"
            )
        raise ValueError("seq is not DNA or RNA: it looks like protein or other text")
    if not bases:
        raise ValueError("seq holds no bases: it is empty, or has no A, C, G, T or U")
