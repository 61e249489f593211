"""The one place where analysis calls read their input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..._bases import Bases
from ..._errors import LimitError
from ..._native import seq as native
from .formats import Record
from .sources import SequenceLike, records_in

__all__ = ["Record", "SequenceLike", "bases_of", "read_bases", "read_records"]

_AMBIGUITY_CODES = b"RYSWKMBDHV"
_UNKNOWNS_AND_GAPS = b"NX-.*?~"
# A third of a typical protein's letters have no meaning in DNA.
_MOST_FOREIGN_SHARE = 0.05


def read_records(seq: SequenceLike) -> Iterator[Record]:
    """The records, one at a time. Input that is no DNA may be refused only at its end."""
    bases = ambiguous = 0
    for record in records_in(seq):
        others = record.residues.translate(None, b"ACGT")
        bases += len(record.residues) - len(others)
        if letters := others and others.translate(None, _UNKNOWNS_AND_GAPS):
            foreign = letters.translate(None, _AMBIGUITY_CODES)
            if len(foreign) > _MOST_FOREIGN_SHARE * len(record.residues):
                raise _not_dna(f"record {record.name!r}" if record.name else "the input")
            ambiguous += len(letters)
        yield record
    if ambiguous > 2 * bases:
        raise _not_dna("the input")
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


def _not_dna(subject: str) -> ValueError:
    return ValueError(f"{subject} is not DNA or RNA: it looks like protein or other text")
