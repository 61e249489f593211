"""One input turned into one output, where each is a path or an open stream."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .._io.output import atomic_output
from .._io.source import FileSource, pieces
from .._pipeline import Progress
from .coding import Compressor, Decompressor

SUFFIX = ".dnac"


def archive_name(source: Path) -> Path:
    return Path(f"{source}{SUFFIX}")


def content_name(archive: Path) -> Path:
    if archive.suffix != SUFFIX:
        archive.stat()
        raise ValueError(f"the name does not end in {SUFFIX}, so the output must be named")
    return archive.with_suffix("")


class Transfer(NamedTuple):
    source: Path | BinaryIO
    target: Path | BinaryIO
    force: bool = False
    remove: bool = False
    progress: Progress | None = None

    def compress(self, compressor: Compressor, *, verify: bool) -> None:
        with self._opened() as (source, target):
            with compressor.writer(target.write, self.progress) as writer:
                for piece in pieces(source):
                    writer.write(piece)
                writer.finish()
            if verify or self.remove:
                target.seek(0)
                for _ in compressor.content(FileSource(target)):
                    pass

    def decompress(self, decompressor: Decompressor) -> None:
        with (
            self._opened() as (source, target),
            closing(decompressor.content(FileSource(source), self.progress)) as content,
        ):
            for block in content:
                target.write(block)

    @contextmanager
    def _opened(self) -> Iterator[tuple[BinaryIO, BinaryIO]]:
        source, target = self.source, self.target
        with ExitStack() as stack:
            if isinstance(source, Path):
                source = stack.enter_context(source.open("rb"))
            if isinstance(target, Path):
                output = atomic_output(
                    target, force=self.force, like=_status(source), sync=self.remove
                )
                target = stack.enter_context(output)
            yield source, target
            target.flush()
        is_kept = isinstance(self.target, Path) and self.target.is_file()
        if self.remove and is_kept and isinstance(self.source, Path):
            self.source.unlink()


def _status(file: BinaryIO) -> os.stat_result | None:
    try:
        return os.fstat(file.fileno())
    except io.UnsupportedOperation:
        return None
