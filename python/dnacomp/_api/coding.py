"""Checked arguments, ready to compress or decompress any number of inputs."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing

from .._arguments import optional_size, thread_count
from .._bases import Bases
from .._io.source import PeekableSource
from .._pipeline import Progress, threads_within
from .._read.blocks import Content
from .._read.decoding import Decoding
from .._typing import TYPE_CHECKING, Any, BinaryIO
from .content import archive_content, original_content

if TYPE_CHECKING:
    from .._read.salvage import Damage
    from .._write.writer import ArchiveWriter
    from .exact import Encode
    from .reference import Reference


class Compressor:
    def __init__(
        self,
        level: int,
        method: str,
        threads: int | None,
        reference: Reference | Bases | None,
        options: Mapping[str, Any],
        *,
        exact: bool = False,
    ) -> None:
        from .._settings import choose_settings
        from .reference import load_reference, reference_status

        self.level, self.is_exact = level, bool(exact)
        self._settings = choose_settings(
            level, method, options, with_reference=reference is not None
        )
        self._memory = self._settings.options.get("memory")
        self.threads = threads_within(self._memory, thread_count(threads))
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

    def encoder(self, progress: Progress | None, exact_label: str | None = None) -> Encode:
        """With a label for its notes, it takes a compressed file and writes an exact archive."""

        def encode(pieces: Iterable[Content], write: Callable[[bytes], object]) -> None:
            with self.writer(write, progress) as writer:
                for piece in pieces:
                    writer.write(memoryview(piece))
                writer.finish()

        if exact_label is None:
            return encode
        from functools import partial

        from .exact import encode_exactly

        decoding = Decoding(self.threads, self.reference, memory=self._memory)
        return partial(encode_exactly, encode, exact_label, self.level, decoding)

    def content(self, source: PeekableSource) -> Generator[Content, None, None]:
        """Decodes what this compressor wrote, to the bytes that it was given."""
        return original_content(source, Decoding(self.threads, self.reference, memory=self._memory))


class Decompressor:
    def __init__(
        self,
        threads: int | None,
        reference: Reference | None,
        max_output_size: int | None,
        memory_limit: int | None,
    ) -> None:
        self.threads = thread_count(threads)
        max_output_size = optional_size("max_output_size", max_output_size)
        memory_limit = optional_size("memory_limit", memory_limit)
        self.decoding = Decoding(self.threads, None, max_output_size, memory_limit)
        self.reference_status = None
        if reference is not None:
            from .reference import ReferenceCandidates, reference_status

            self.decoding = self.decoding._replace(reference=ReferenceCandidates(reference))
            self.reference_status = reference_status(reference)

    def content(
        self, source: PeekableSource, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        return archive_content(source, self.decoding, progress)

    def salvage(
        self, file: BinaryIO, damage: Damage, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        from .._collection.salvage import salvage_any
        from .._io.stores import open_store

        with closing(open_store(file)) as store:
            yield from salvage_any(store, self.decoding, damage, progress)
