"""Regions of a FASTA archive, by name and position."""

from __future__ import annotations

import os
import warnings
from functools import partial
from typing import Any, Self

from .._arguments import Buffer, PathLike, byte_view, integer
from .records import Records
from .reference import Reference


class Archive:
    """An archive of FASTA, given as a path or as bytes, open for random access.

    Only the blocks that a region lies in are decoded. `threads` and `reference` are those of
    `decompress`. Threads may share an `Archive`; a pickled one opens its file again. If records
    share a name, a warning says so and `fetch` reads the first.
    """

    __module__ = "dnacomp"

    def __init__(
        self,
        path_or_blob: PathLike | Buffer,
        *,
        threads: int | None = None,
        reference: Reference | None = None,
    ) -> None:
        self._source = _lasting("path_or_blob", path_or_blob)
        self._reference = None if reference is None else _lasting("reference", reference)
        self._threads = threads
        self._opened: Records | None = Records(self._source, threads, self._reference)
        if (note := self._records.note_on_duplicates()) is not None:
            warnings.warn(note, stacklevel=2)

    @property
    def names(self) -> tuple[str, ...]:
        """The first word of each `>` line, in the file's order."""
        return self._records.names

    @property
    def lengths(self) -> tuple[int, ...]:
        """The length of each record, in the order of `names`."""
        return self._records.lengths

    def fetch(self, name: str, start: int | None = None, end: int | None = None) -> str:
        """The sequence of record `name` from `start` up to `end`, counting from 0, as pysam does.

        A region is clipped at the record's end. An unknown name is a `KeyError`.
        """
        records = self._records
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {type(name).__name__}")
        start = 0 if start is None else integer("start", start, 0)
        end = None if end is None else integer("end", end, start)
        return records.read(records.locate(name, start, end)).decode("ascii")

    def close(self) -> None:
        if (records := self._opened) is not None:
            self._opened = None
            records.close()

    def __contains__(self, name: object) -> bool:
        return name in self._records.numbers

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        # An unpickled archive has no owner who could close it.
        if hasattr(self, "_opened"):
            self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        source, reference = (
            bytes(item) if isinstance(item, memoryview) else item
            for item in (self._source, self._reference)
        )
        return partial(type(self), threads=self._threads, reference=reference), (source,)

    @property
    def _records(self) -> Records:
        if (records := self._opened) is None:
            raise ValueError("the archive is closed")
        return records


def _lasting(name: str, source: PathLike | Buffer) -> str | memoryview:
    """A path that survives a change of directory, or a view of the bytes."""
    if isinstance(source, str | os.PathLike):
        return os.path.join(os.getcwd(), source) if not os.path.isabs(source) else os.fspath(source)
    return byte_view(name, source)
