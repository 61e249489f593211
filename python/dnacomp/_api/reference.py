"""Reads the bases of a reference genome: plain, compressed or a dnacomp archive."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from .._arguments import Buffer, PathLike, byte_view
from .._bases import Bases, bases_of
from .._errors import CorruptError
from .._io.input import InputFile, open_input
from .._native import seq
from .._typing import TypeAlias
from .content import any_content, any_members, holds_collection

Reference: TypeAlias = PathLike | Buffer


def load_reference(reference: Reference | None) -> Bases | None:
    """The bases of its records, as the analysis commands read them. Protein is refused."""
    if reference is None:
        return None
    with _opened(reference) as file:
        try:
            return _bases_of_records(any_members(file), file.label)
        except ValueError as error:
            cause = str(error)
            if cause.startswith("the input"):
                raise ValueError("the reference" + cause.removeprefix("the input")) from None
            raise ValueError(f"in the reference, {cause}") from None


class ReferenceCandidates:
    """The bases that an archive made with this reference may need. Its digest tells which.

    The first release took every A, C, G, T and U outside name lines, even from a GenBank file's
    annotation or from protein. That reading is tried first, since it is the faster and is the same
    as `load_reference` for ordinary FASTA. Earlier releases also read a collection as one text,
    with its members end to end.
    """

    def __init__(self, reference: Reference) -> None:
        self._found: list[Bases] = []
        self._untried: list[Callable[[], Bases | None]] = []
        letters = seq.BaseCollector()
        is_pipe = isinstance(reference, str | os.PathLike) and not os.path.isfile(reference)
        with _opened(reference) as file:
            content = any_content(file)
            if (is_collection := holds_collection(file)) and is_pipe:
                reference, is_pipe = b"".join(file.pieces()), False
                content = any_content(io.BytesIO(reference))
            pieces = _collected(content, letters)
            if is_pipe:
                # A pipe cannot be read again later.
                with suppress(ValueError):
                    self._found.append(_bases_of_records([(None, pieces)], file.label))
            else:
                readers = [load_reference, _load_joined] if is_collection else [load_reference]
                self._untried = [partial(read, reference) for read in readers]
            for _ in pieces:
                pass
        if (bases := Bases(*letters.finish())) not in self._found:
            self._found.insert(0, bases)
        if not bases.length:
            raise ValueError("reference holds no bases")

    def __iter__(self) -> Iterator[Bases]:
        yield from self._found
        for read in self._untried:
            try:
                bases = read()
            except ValueError:
                bases = None
            self._untried = [other for other in self._untried if other is not read]
            if bases is not None and bases not in self._found:
                self._found.append(bases)
                yield bases


def reference_status(reference: Reference | None) -> os.stat_result | None:
    return os.stat(reference) if isinstance(reference, str | os.PathLike) else None


@contextmanager
def _opened(reference: Reference) -> Iterator[InputFile]:
    if isinstance(reference, str | os.PathLike):
        opened = open_input(reference)
    else:
        opened = open_input(io.BytesIO(byte_view("reference", reference)))
    with opened as file:
        try:
            yield file
        except CorruptError as error:
            raise CorruptError(f"the reference cannot be read: {error}") from None


def _load_joined(reference: Reference) -> Bases:
    with _opened(reference) as file:
        return _bases_of_records([(None, any_content(file))], file.label)


def _bases_of_records(members: Iterable[tuple[str | None, Iterable[Buffer]]], label: str) -> Bases:
    # Imported here to keep the parsers out of the start-up of calls without a reference.
    from .._records.members import records_by_member
    from .._records.residues import only_dna

    parsed = records_by_member(members, label, in_parts=True)
    records = only_dna(record for _, own in parsed for record in own)
    return bases_of(record.residues for record in records)


def _collected(pieces: Iterable[Buffer], collector: seq.BaseCollector) -> Iterator[Buffer]:
    for piece in pieces:
        collector.push(piece)
        yield piece
