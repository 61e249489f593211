"""The one writer: to a new file, a device, a pipe or an open stream."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from .._arguments import PathLike, thread_count
from .._typing import TYPE_CHECKING, BinaryIO
from .descriptors import (
    Piece,
    file_status,
    flush_all,
    is_descriptor_name,
    naming,
    os_error,
    write_all,
)
from .protected import Inputs

if TYPE_CHECKING:
    from pathlib import Path

    from .access import Access
    from .compressing import CompressingWriter

_BUFFER_BYTES = 64 << 10


class Output:
    """Every byte that `write` takes is written, or an `OSError` names the output."""

    def __init__(self, file: BinaryIO, name: str, *, is_file: bool) -> None:
        self._file = file
        self._name = name
        self._buffer = bytearray()
        self._compressor: CompressingWriter | None = None
        self._is_terminal = file.isatty()
        self.is_file = is_file
        """Whether the output is a new regular file, which can be read back and will last."""
        self.size = 0
        """How many bytes `write` has taken."""
        self.failure: OSError | None = None
        """The first failed write. Later writes raise the same error, so no output has a hole."""

    def write(self, data: Piece) -> None:
        self.size += len(data)
        if self._compressor is not None:
            self._compressor.write(data)
        elif len(self._buffer) + len(data) < _BUFFER_BYTES and not self._is_terminal:
            self._buffer += data
        else:
            self._write_through(data)

    def flush(self) -> None:
        """Writes the buffered bytes, except a chunk that has yet to be compressed."""
        self._write_through(b"")
        with naming(self._name):
            flush_all(self._file)

    def rewound(self) -> BinaryIO:
        """The file from its start, to read back what was written. Only if `is_file`."""
        self.flush()
        self._file.seek(0)
        return self._file

    @contextmanager
    def compressed(self, compression: str, threads: int, *, always: bool) -> Iterator[None]:
        """What is written inside the block becomes one compressed file. gzip is written as BGZF."""
        from .compressing import CompressingWriter

        writer = CompressingWriter(self._write_through, compression, threads, always=always)
        with closing(writer) as self._compressor:
            yield
            writer.finish()
        self._compressor = None

    def _write_through(self, data: Piece) -> None:
        if self.failure is not None:
            raise self.failure
        buffered, self._buffer = self._buffer, bytearray()
        try:
            with naming(self._name):
                write_all(self._file, buffered)
                write_all(self._file, data)
        except OSError as error:
            self.failure = error
            raise


@contextmanager
def open_output(
    target: Path | BinaryIO,
    inputs: Inputs,
    *,
    force: bool = False,
    like: Access | None = None,
    sync: bool = False,
    bgzf: bool | None = None,
    threads: int | None = None,
) -> Iterator[Output]:
    """Opens `target`, unless it is one of `inputs`.

    A regular file appears only if the block ends without an exception, and replaces another only
    with `force`; `like` and `sync` are as in `new_file`. Anything else is written in place.
    A name such as x.gz or x.xz gets that compression, on `threads` threads. `bgzf` overrides the
    name: BGZF if true, even around content that is gzip already, and no compression if false.
    """
    name, is_file, compression = "stdout", False, "gzip" if bgzf else None
    with ExitStack() as stack:
        if isinstance(target, os.PathLike):
            from .drafts import closing_named, new_file
            from .suffixes import named_compression

            name = str(target)
            compression = named_compression(target) if bgzf is None else compression
            if is_file := check_output(target, inputs, force=force):
                like = like if like is not None and stat.S_ISREG(like.status.st_mode) else None
                file = stack.enter_context(new_file(target, force=force, like=like, sync=sync))
            else:
                file = stack.enter_context(closing_named(_open_in_place(target), name))
        else:
            inputs.refuse_as_output(file_status(target), name)
            file = target
        output = Output(file, name, is_file=is_file)
        try:
            with ExitStack() as compressing:
                if compression is not None:
                    compressing.enter_context(
                        output.compressed(compression, thread_count(threads), always=bool(bgzf))
                    )
                yield output
        except Exception:
            # A stream cannot be taken back, so its reader gets all that came before the error.
            with suppress(OSError):
                output.flush()
            raise
        output.flush()


def check_output(path: Path, inputs: Inputs, *, force: bool) -> bool:
    """Raises what `open_output` would raise. Returns whether `path` would be a new file."""
    from .drafts import refuse_existing

    try:
        existing = path.stat()
    except FileNotFoundError:
        existing = None
    inputs.refuse_as_output(existing, str(path))
    if (existing is not None and not stat.S_ISREG(existing.st_mode)) or is_descriptor_name(path):
        return False
    refuse_existing(path, force=force)
    return True


def output_path(name: PathLike) -> Path:
    """The path of an output file. `Path` alone would turn "folder/" into a file named "folder"."""
    from pathlib import Path

    text = os.fspath(name)
    if os.path.basename(text) in ("", ".", ".."):
        if not text:
            raise os_error(errno.ENOENT, text)
        raise IsADirectoryError(errno.EISDIR, "names a folder, but the output is a file", text)
    return Path(text)


def _open_in_place(path: Path) -> BinaryIO:
    # Behind /dev/stdout may be a regular file that the shell opened with >>.
    return path.open("ab", buffering=0) if path.is_file() else path.open("wb", buffering=0)
