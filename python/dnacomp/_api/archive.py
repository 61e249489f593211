"""Regions of a FASTA archive, by name and position."""

from __future__ import annotations

import os
import warnings
from functools import partial
from typing import Any, Self

from .._arguments import Buffer, PathLike, byte_view, integer
from .._io.source import Store
from .._read.records import Records
from .coding import Decompressor
from .records import open_records
from .reference import Reference


class Archive:
    """An archive of FASTA, given as a path or as bytes, open for random access.

    Only the blocks that a region lies in are decoded. `threads`, `reference` and `memory_limit`
    are those of `decompress`. Threads may share an `Archive`; a pickled one opens its file again.
    A warning says if records share a name, in which case `fetch` reads the first, or if stray text
    makes `names` or `lengths` wrong.
    """

    __module__ = "dnacomp"
    _store: Store | None = None

    def __init__(
        self,
        path_or_blob: PathLike | Buffer,
        *,
        threads: int | None = None,
        reference: Reference | None = None,
        memory_limit: int | None = None,
    ) -> None:
        self._source = reopenable("path_or_blob", path_or_blob)
        self._reference = None if reference is None else reopenable("reference", reference)
        self._options: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
        decoding = Decompressor(threads, self._reference, None, memory_limit).decoding
        self._store, records = open_records(self._source, decoding)
        self._adopt(records)

    def _adopt(self, records: Records) -> None:
        self._opened: Records | None = records
        for note in (
            records.note_on_duplicates(),
            records.note_on_flaws(),
            records.note_on_comments(),
        ):
            if note is not None:
                warnings.warn(note, stacklevel=3)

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

        A region is clipped at the record's end. An unknown name is a `KeyError`, and a region
        that stray text would make wrong is a `ValueError`.
        """
        records = self._records
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {type(name).__name__}")
        start = 0 if start is None else integer("start", start, 0)
        end = None if end is None else integer("end", end, start)
        region = records.locate(name, start, end)
        sequence = b"".join(records.pieces(region))
        if (note := records.note_on_comments(region)) is not None:
            warnings.warn(note, stacklevel=2)
        return sequence.decode("ascii")

    def close(self) -> None:
        self._opened = None
        if self._store is not None:
            self._store.close()

    def __contains__(self, name: object) -> bool:
        return name in self._records

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        source, reference = (
            bytes(item) if isinstance(item, memoryview) else item
            for item in (self._source, self._reference)
        )
        return partial(type(self), reference=reference, **self._options), (source,)

    @property
    def _records(self) -> Records:
        if (records := self._opened) is None:
            raise ValueError("the archive is closed")
        return records


def reopenable(name: str, source: PathLike | Buffer) -> str | memoryview:
    """A path that survives a change of directory, or a view of the bytes."""
    if isinstance(source, str | os.PathLike):
        return os.path.join(os.getcwd(), source) if not os.path.isabs(source) else os.fspath(source)
    return byte_view(name, source)
