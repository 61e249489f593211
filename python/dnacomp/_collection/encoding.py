"""Codes the data of sections: the members' bytes, end to end, through the ordinary writer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any, NamedTuple

from .. import _methods
from .._bases import Bases
from .._format.directory import Directory, Holds, Interleaving
from .._io.source import Source, Store, StoreSource
from .._settings import COMMON_OPTIONS, Settings, choose_settings, method_name
from .._write.writer import ArchiveWriter
from .commit import Commit
from .layout import Section, data_of
from .mates import interleave
from .new_member import NewMember


class Encoding(NamedTuple):
    level: int
    options: Mapping[str, Any]
    threads: int
    reference: Bases | None

    def settings(self, holds: Holds) -> Settings:
        return choose_settings(
            self.level,
            "auto",
            self.options if holds is Holds.ASSEMBLIES else self._options_for_reads(),
            with_reference=self.reference is not None,
            for_genomes=holds is Holds.ASSEMBLIES,
        )

    def writer(
        self, write: Callable[[bytes], object], holds: Holds, earlier: Source | None = None
    ) -> ArchiveWriter:
        """`earlier` gives the data of the sections that this one continues."""
        return ArchiveWriter(
            write, self.settings(holds), self.threads, self.reference, continues=earlier
        )

    def _options_for_reads(self) -> dict[str, Any]:
        """Reads get the level's own method, which may lack an option that the genomes take."""
        method = _methods.method(method_name(self.level, "auto", self.reference is not None))
        known = {option.name for option in (*COMMON_OPTIONS, *method.options)}
        return {name: value for name, value in self.options.items() if name in known}


class LocalSink:
    """Codes sections on this process's threads."""

    def __init__(self, commit: Commit, encoding: Encoding, store: Store) -> None:
        """`store` holds the collection's earlier sections."""
        self._commit = commit
        self._encoding = encoding
        self._store = store
        self._cleanup = ExitStack()

    def begin(self, holds: Holds, earlier: list[Section]) -> None:
        data = data_of(self._store, earlier)
        source = StoreSource(data, 0, data.size) if earlier else None
        writer = self._encoding.writer(self._commit.write_data, holds, source)
        self._writer = self._cleanup.enter_context(writer)

    def add(self, member: NewMember) -> int:
        size = 0
        for piece in member.pieces():
            self._writer.write(piece)
            size += len(piece)
        return size

    def end_block(self, position: int) -> None:
        self._writer.end_block()

    def add_mates(self, members: list[NewMember]) -> tuple[Interleaving, list[int]]:
        return interleave([member.pieces() for member in members], self._writer.write)

    def end(self, directory: Directory) -> None:
        with self._cleanup:
            self._writer.finish()
        # The writer holds the group's history, which must not be there beside the next group's.
        del self._writer
        self._commit.end_section(directory)

    def finish(self) -> None:
        """Every section is in the commit once it has ended."""

    def close(self) -> None:
        self._cleanup.close()
