"""The kinds of object that may stand for a sequence."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any, Protocol, SupportsBytes, TypeAlias, cast

from .._api.content import any_members
from .._arguments import Buffer, byte_view
from .._io.input import open_input
from .._io.source import text_pieces
from .._records.formats import parse
from .._records.members import records_by_member
from .._records.record import Record
from .._records.residues import residues_of


class _NamedSequence(Protocol):
    """As Biopython's `SeqRecord`."""

    @property
    def id(self) -> str | None: ...
    @property
    def seq(self) -> SupportsBytes | None: ...


SequenceLike: TypeAlias = (
    "str | Buffer | os.PathLike[str] | IO[Any] | SupportsBytes | _NamedSequence"
    " | Iterable[SequenceLike]"
)

_PLAIN_SEQUENCE = re.compile(r"[ACGTUN\s.-]*", re.IGNORECASE)
_LIKE_A_FILE_NAME = re.compile(r"[/\\]|[^.]\.[A-Za-z]\w*$")
_MAX_PATH_CHARACTERS = 4096
_LETTER_OF_CODE = b"ACGTN"


def records_in(seq: SequenceLike) -> Iterator[Record]:
    numpy = sys.modules.get("numpy")
    if isinstance(seq, os.PathLike) or (isinstance(seq, str) and _is_path(seq)):
        yield from _in_file(seq)
    elif isinstance(seq, str):
        yield from parse([_encoded(seq)])
    elif numpy is not None and isinstance(seq, numpy.ndarray):
        yield from _in_array(seq)
    elif is_collection(seq):
        for _, records in members_in(seq):
            yield from records
    elif hasattr(seq, "seq") and hasattr(seq, "id"):
        yield Record(str(seq.id), b"" if seq.seq is None else residues_of(bytes(seq.seq)))
    elif hasattr(seq, "read"):
        yield from _in_file(seq)
    elif (view := _as_bytes(seq)) is not None:
        yield from _in_file(io.BytesIO(view))
    elif isinstance(seq, Iterable) and not isinstance(seq, dict | set | frozenset):
        for item in seq:
            yield from records_in(item)
    else:
        raise TypeError(
            "seq must be text, bytes, a path, a file, an array, a Biopython sequence or a list of"
            f" those, not {type(seq).__name__}"
        )


def _is_path(text: str) -> bool:
    """Text that reads as a sequence is never a path, even if a file has that name."""
    if len(text) > _MAX_PATH_CHARACTERS or re.search(r"^\s*[>@]|[\n\r\0]", text):
        return False
    if _PLAIN_SEQUENCE.fullmatch(text):
        return False
    return os.path.exists(text) or _LIKE_A_FILE_NAME.search(text) is not None


def _as_bytes(seq: Any) -> memoryview | bytes | None:
    try:
        return byte_view("seq", seq)
    except TypeError:
        return bytes(seq) if isinstance(seq, SupportsBytes) else None


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _in_file(file: Any) -> Iterator[Record]:
    if hasattr(file, "read") and isinstance(file.read(0), str):
        return parse(map(_encoded, text_pieces(file)))
    return (record for _, records in _members_of_file(file) for record in records)


def _members_of_file(file: Any) -> Iterator[tuple[str | None, Iterator[Record]]]:
    with open_input(file) as source:
        yield from records_by_member(any_members(source), source.label)


def members_in(seq: SequenceLike) -> Iterator[tuple[str | None, Iterator[Record]]]:
    """The records of each member of a collection. Anything else is one member without a name."""
    if is_collection(seq):
        yield from records_by_member(cast(Any, seq)._contents(), cast(Any, seq)._path)
    elif isinstance(seq, os.PathLike | io.BufferedIOBase | io.RawIOBase) or (
        isinstance(seq, str) and _is_path(seq)
    ):
        yield from _members_of_file(seq)
    else:
        yield None, records_in(seq)


def is_collection(seq: object) -> bool:
    # A caller who has a `Collection` has imported its module, so no import is needed here.
    module = sys.modules.get("dnacomp._api.collection")
    return module is not None and isinstance(seq, module.Collection)


def _in_array(array: Any) -> Iterator[Record]:
    """Letters, their ASCII codes, or the codes 0 to 4. A row of a matrix is a record."""
    kind = array.dtype.kind
    if kind not in "SUOTiu" or array.ndim > 2:
        raise TypeError(
            "seq must be an array of letters or integers in one or two dimensions,"
            f" not of {array.dtype} in {array.ndim}"
        )
    if kind in "iu":
        lowest, highest = (array.min(), array.max()) if array.size else (0, 0)
        if lowest < 0 or highest > 255:
            raise ValueError("the integers of seq must be ASCII, or 0 to 4 for A, C, G, T and N")
        letters = _LETTER_OF_CODE.ljust(256) if highest < len(_LETTER_OF_CODE) else None
        for row in array if array.ndim == 2 else [array]:
            yield from records_in(row.astype("u1").tobytes().translate(letters))
    elif array.ndim == 2:
        yield from records_in(list(array))
    elif kind in "OT":
        yield from _in_array(array.astype(str) if kind == "O" else array.astype(object))
    elif kind == "S" and array.itemsize == 1:
        yield from records_in(array.tobytes())
    elif kind == "U" and array.itemsize == 4:
        yield from parse([array.astype("<U1").tobytes()])
    else:
        yield from records_in(array.ravel().tolist())
