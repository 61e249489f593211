"""The one place where analysis calls read their input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..._bases import Bases
from ..._errors import LimitError
from ..._native import seq as native
from .formats import AMBIGUITY_CODES, Record, looks_foreign, not_dna
from .sources import SequenceLike, records_in

__all__ = ["Record", "SequenceLike", "bases_of", "read_bases", "read_records"]


def read_records(seq: SequenceLike) -> Iterator[Record]:
    """The records, one at a time. Input that is no DNA may be refused only at its end."""
    bases = ambiguous = 0
    for record in records_in(seq):
        others = record.residues.translate(None, b"ACGT")
        bases += len(record.residues) - len(others)
        if others:
            if looks_foreign(record.residues):
                raise not_dna(f"record {record.name!r}" if record.name else "the input")
            ambiguous += len(others) - len(others.translate(None, AMBIGUITY_CODES))
        yield record
    if ambiguous > 2 * bases:
        raise not_dna("the input")
    if not bases:
        raise ValueError("the input holds no bases: it is empty, or has no A, C, G, T or U")


def read_bases(seq: SequenceLike, most: int | None = None) -> Bases:
    """The A, C, G and T of all records, joined. Reading ends at the record that passes `most`."""
    records = read_records(seq)
    if most is not None:
        records = _within(most, records)
    return bases_of(record.residues for record in records)


def bases_of(stretches: Iterable[bytes]) -> Bases:
    collector = native.BaseCollector()
    for residues in stretches:
        collector.push(residues)
    return Bases(*collector.finish())


def _within(most: int, records: Iterator[Record]) -> Iterator[Record]:
    bases = 0
    for record in records:
        if (bases := bases + record.count_bases()) > most:
            raise LimitError(f"the input has more than {most:,} bases, the limit of this method")
        yield record
