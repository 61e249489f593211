"""`dnacomp.open`: checks its arguments and chooses a file object."""

from __future__ import annotations

import builtins
import io
import os
from contextlib import ExitStack
from typing import IO, Any, BinaryIO, Literal, TextIO, cast, overload

from .._arguments import PathLike
from .._io.descriptors import file_status
from .._io.protected import Inputs
from .._levels import DEFAULT_LEVEL
from .appended import refuse_collection
from .coding import Compressor, Decompressor
from .file_objects import ArchiveReadFile, ArchiveWriteFile, buffered_content
from .reference import Reference

_File = PathLike | bytes | IO[bytes]


@overload
def open(
    file: _File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    level: int = ...,
    **keywords: Any,
) -> BinaryIO: ...
@overload
def open(
    file: _File, mode: Literal["rt", "wt", "xt", "at"], level: int = ..., **keywords: Any
) -> TextIO: ...
@overload
def open(file: _File, mode: str, level: int = ..., **keywords: Any) -> IO[Any]: ...
def open(
    file: _File,
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    *,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    max_output_size: int | None = None,
    memory_limit: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Any,
) -> IO[Any]:
    """Opens an archive, given as a path or a binary file object, as `gzip.open` would.

    `mode` is `r`, `w`, `x` or `a`, with `b` (the default) or `t`. Text is UTF-8 unless `encoding`
    says otherwise. A written archive is complete once it is closed. The other arguments are
    those of `compress` when writing and of `decompress` when reading.
    """
    if not isinstance(mode, str) or mode[:1] not in tuple("rwxa") or mode[1:] not in ("", "b", "t"):
        raise ValueError(f"mode must be r, w, x or a, followed by b, t or nothing; not {mode!r}")
    is_text = mode.endswith("t")
    if is_text:
        # Bad text arguments must fail before a file is created or emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text modes")

    binary: io.BufferedIOBase
    if mode[0] == "r":
        for name in options:
            raise TypeError(f"unknown option {name!r} for reading")
        decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
        buffered = buffered_content(*_underlying(file, "rb"), decompressor)
        binary = buffered if is_text else ArchiveReadFile(buffered)
    else:
        compressor = Compressor(level, method, threads, reference, options)
        _refuse_reference(file, compressor.reference_status)
        if mode[0] == "a" or not isinstance(file, str | bytes | os.PathLike):
            refuse_collection(file)
        binary = ArchiveWriteFile(*_underlying(file, mode[0] + "b"), compressor, is_text=is_text)
    stream = cast(BinaryIO, binary)
    return io.TextIOWrapper(stream, encoding or "utf-8", errors, newline) if is_text else stream


def _refuse_reference(file: _File, reference: os.stat_result | None) -> None:
    inputs = Inputs()
    inputs.add(reference, "the reference")
    if not isinstance(file, str | bytes | os.PathLike):
        inputs.refuse_as_output(file_status(file), str(getattr(file, "name", "the file")))
    elif os.path.exists(file):
        inputs.refuse_as_output(os.stat(file), os.fsdecode(file))


def _underlying(file: _File, mode: str) -> tuple[IO[bytes], ExitStack]:
    """The open file, and a stack that closes it if it was opened here."""
    stack = ExitStack()
    if isinstance(file, str | bytes | os.PathLike):
        return stack.enter_context(builtins.open(file, mode)), stack
    if isinstance(file, io.TextIOBase) or not hasattr(file, "read" if mode == "rb" else "write"):
        raise TypeError(f"file must be a path or a binary file object, not {type(file).__name__}")
    return file, stack
