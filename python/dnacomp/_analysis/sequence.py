"""The one place where analysis calls read their input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext

from .._bases import Bases, bases_of
from .._errors import LimitError, about
from .._records.record import Record
from .._records.residues import only_dna
from .sources import SequenceLike, members_in, records_in


def read_records(seq: SequenceLike) -> Iterator[Record]:
    """The records, one at a time. Input that is not DNA may be refused only at its end."""
    return only_dna(records_in(seq))


def read_bases(seq: SequenceLike, max_bases: int | None = None) -> Bases:
    """The A, C, G and T of all records, joined. Reading stops at the record that passes a limit."""
    records = read_records(seq)
    if max_bases is not None:
        records = _within(max_bases, records)
    return bases_of(record.residues for record in records)


def read_members(seq: SequenceLike) -> Iterator[tuple[str | None, Bases]]:
    """As `read_bases`, for each member of a collection. Other input is one unnamed member."""
    for name, records in members_in(seq):
        with nullcontext() if name is None else about(f"member {name}"):
            bases = bases_of(record.residues for record in only_dna(records))
        yield name, bases


def _within(max_bases: int, records: Iterator[Record]) -> Iterator[Record]:
    bases = 0
    for record in records:
        if (bases := bases + record.count_bases()) > max_bases:
            raise LimitError(
                f"the input has more than {max_bases:,} bases, the limit of this method"
            )
        yield record
