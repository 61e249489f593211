"""One input turned into one output, where each is a path or an open stream."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from .._io.compressed import Input, has_compressed_name, uncompressed_name
from .._io.output import Output, file_status, open_output
from .._io.source import FileSource
from .._pipeline import Progress
from .coding import Compressor, Decompressor

if TYPE_CHECKING:
    from .._container.salvage import Damage

SUFFIX = ".dnac"
_GZIP_SUFFIXES = (".gz", ".bgz", ".bgzf")


class Transfer(NamedTuple):
    """Each method returns the output's path, if it has one."""

    source: Path | BinaryIO
    target: Path | BinaryIO | None
    """`None` names it after the source."""
    force: bool = False
    remove: bool = False
    progress: Progress | None = None
    note: Callable[[str], object] = lambda message: None
    """Is told what the user might not expect."""
    written: Container[Path] = ()
    """The resolved outputs of earlier transfers, which not even `force` replaces."""

    def compress(self, compressor: Compressor, *, verify: bool, raw: bool) -> Path | None:
        with self._input(compressor.reference_status) as source:
            content = Input(source.file, raw=raw)
            target = self._archive_name(content) if self.target is None else self.target
            progress = self._progress_in(source.file) if content.compression else self.progress
            with self._output(target, source, compressor.reference_status) as output:
                if verify or self.remove:
                    _compress_verified(content, output, compressor, progress)
                else:
                    _compress(content, output.write, compressor, progress)
            if content.compression:
                self.note(
                    f"stored the content of this {content.compression} file; that content is what"
                    " comes back, not the compressed bytes"
                )
            elif not raw and isinstance(self.source, Path) and has_compressed_name(self.source):
                self.note("not compressed as its name says, so stored as it is")
            self._remove_source(source, output)
        return target if isinstance(target, Path) else None

    def decompress(self, decompressor: Decompressor, damage: Damage | None = None) -> Path | None:
        """With `damage`, goes on past whatever is damaged and records it there."""
        with self._input(decompressor.reference_status) as source, ExitStack() as stack:
            target = self._content_name() if self.target is None else self.target
            with self._output(target, source, decompressor.reference_status) as output:
                if damage is None:
                    content = decompressor.content(FileSource(source.file), self.progress)
                else:
                    content = decompressor.salvage(source.file, damage, self.progress)
                stack.enter_context(closing(content))
                # A name that the archive gives stands for the input, which comes back exactly.
                if isinstance(self.target, Path) and self.target.suffix.lower() in _GZIP_SUFFIXES:
                    from .._io.bgzf import as_gzip

                    content = stack.enter_context(closing(as_gzip(content, decompressor.threads)))
                for piece in content:
                    output.write(piece)
            self._remove_source(source, output)
        return target if isinstance(target, Path) else None

    def _progress_in(self, file: BinaryIO) -> Progress | None:
        """Progress in the file's own bytes, of which compressed input has fewer than content."""
        report = self.progress
        return (lambda _: report(file.tell())) if report and file.seekable() else report

    def _archive_name(self, content: Input) -> Path:
        assert isinstance(self.source, Path)
        name = uncompressed_name(self.source) if content.compression else self.source
        return Path(f"{name}{SUFFIX}")

    def _content_name(self) -> Path:
        assert isinstance(self.source, Path)
        if self.source.suffix != SUFFIX:
            raise ValueError(f"the name does not end in {SUFFIX}, so the output must be named")
        return self.source.with_suffix("")

    @contextmanager
    def _input(self, reference: os.stat_result | None) -> Iterator[_Source]:
        with ExitStack() as stack:
            file = self.source
            if isinstance(file, Path):
                file = stack.enter_context(file.open("rb"))
            status = file_status(file)
            if self.remove and status and reference and os.path.samestat(status, reference):
                raise ValueError("will not delete the reference, which decoding needs")
            yield _Source(file, status)

    @contextmanager
    def _output(
        self, target: Path | BinaryIO, source: _Source, reference: os.stat_result | None
    ) -> Iterator[Output]:
        if isinstance(target, Path) and target.exists():
            if reference is not None and os.path.samestat(target.stat(), reference):
                raise OSError(errno.EINVAL, "the output is the reference", str(target))
            if self.force and target.resolve() in self.written:
                raise ValueError(f"{target} has just been written from another input")
        with open_output(target, force=self.force, like=source.status, sync=self.remove) as output:
            yield output

    def _remove_source(self, source: _Source, output: Output) -> None:
        if not self.remove or not isinstance(self.source, Path) or source.status is None:
            return
        now = self.source.lstat()
        if not output.is_file:
            self.note("kept, since the output is not a regular file")
        elif not stat.S_ISREG(now.st_mode):
            self.note("kept, since it is not a regular file")
        elif _version(now) != _version(source.status):
            raise OSError(errno.EBUSY, "it changed while it was read, so it was kept")
        else:
            # Windows cannot delete an open file.
            source.file.close()
            self.source.unlink()


class _Source(NamedTuple):
    file: BinaryIO
    status: os.stat_result | None
    """From before it was read."""


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _compress(
    content: Iterable[memoryview],
    write: Callable[[bytes], object],
    compressor: Compressor,
    progress: Progress | None,
) -> None:
    with compressor.writer(write, progress) as writer:
        for piece in content:
            writer.write(piece)
        writer.finish()


def _compress_verified(
    content: Iterable[memoryview], output: Output, compressor: Compressor, progress: Progress | None
) -> None:
    from .verify import Verifier

    verifier = Verifier(compressor)
    if output.is_file:
        _compress(verifier.watch(content), output.write, compressor, progress)
        verifier.check(output.rewound())
    else:
        with verifier.beside(output.write) as write:
            _compress(verifier.watch(content), write, compressor, progress)
