"""Checked arguments, ready to compress or decompress any number of inputs."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

from .._arguments import optional_size, thread_count
from .._bases import Bases
from .._io.source import FileSource, MemorySource, Source
from .._pipeline import Progress
from .._read.decoding import Decoding
from .._read.reader import Content, Limits, read_content
from .._settings import choose_settings
from .content import archive_content
from .reference import Reference, load_candidates, load_reference, reference_status

if TYPE_CHECKING:
    from .._read.salvage import Damage
    from .._write.writer import ArchiveWriter


class Compressor:
    def __init__(
        self,
        level: int,
        method: str,
        threads: int | None,
        reference: Reference | Bases | None,
        options: Mapping[str, Any],
    ) -> None:
        self._settings = choose_settings(
            level, method, options, with_reference=reference is not None
        )
        self.threads = thread_count(threads)
        if isinstance(reference, Bases):
            self.reference: Bases | None = reference
            self.reference_status = None
        else:
            self.reference = load_reference(reference)
            self.reference_status = reference_status(reference)

    def writer(
        self, write: Callable[[bytes], object], progress: Progress | None = None
    ) -> ArchiveWriter:
        # Imported here to keep the encoders out of the start-up of commands that only read.
        from .._write.writer import ArchiveWriter

        return ArchiveWriter(write, self._settings, self.threads, self.reference, progress)

    def content(self, source: Source) -> Generator[Content, None, None]:
        """Decodes what this compressor wrote."""
        return read_content(source, self.threads, self.reference, Limits())


class Decompressor:
    def __init__(
        self,
        threads: int | None,
        reference: Reference | None,
        max_output_size: int | None,
        memory_limit: int | None,
    ) -> None:
        self.threads = thread_count(threads)
        limits = Limits(
            optional_size("max_output_size", max_output_size),
            optional_size("memory_limit", memory_limit),
        )
        self.decoding = Decoding(self.threads, load_candidates(reference), limits)
        self.reference_status = reference_status(reference)

    def content(
        self, source: FileSource | MemorySource, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        return archive_content(source, self.decoding, progress)

    def salvage(
        self, file: BinaryIO, damage: Damage, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        from .salvage import salvage_any

        return salvage_any(file, self.decoding, damage, progress)
