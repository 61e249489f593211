"""The one reader of input that may be gzip, bzip2, xz or zstd.

The standard library's file classes stop silently at a damaged later member, so the members are
walked here, and every byte of the file must belong to one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple, Protocol

from .._errors import CorruptError
from .._native import zstd
from .source import FileSource, Readable

GZIP_MAGIC = b"\x1f\x8b"

_LONGEST_MAGIC = 10
_INPUT_SIZE = 64 << 10
_OUTPUT_SIZE = 1 << 20
# What each suffix leaves when the compression is taken off.
_SUFFIXES = dict.fromkeys((".gz", ".bgz", ".bgzf", ".gzip", ".bz2", ".xz", ".zst", ".zstd"), "")
_SUFFIXES |= dict.fromkeys((".tgz", ".tbz2", ".txz", ".tzst"), ".tar")


class _Member(Protocol):
    """As `bz2.BZ2Decompressor`."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _Library(NamedTuple):
    new_member: Callable[[], _Member]
    error: type[Exception]


class Input:
    """A file's content. `compression` names the format that is taken off it, if any."""

    def __init__(self, file: Readable, *, raw: bool = False) -> None:
        # One system call at a time, or a signal would go unseen while a pipe is quiet.
        self._read: Callable[[int], bytes] = getattr(file, "read1", file.read)
        self._start = bytes(FileSource(file).read(_LONGEST_MAGIC))
        self.compression = None if raw else _compression_of(self._start)

    def __iter__(self) -> Iterator[memoryview]:
        if self.compression is not None:
            return self._members(self.compression)
        # A terminal would wait for a second end of input.
        is_longer = len(self._start) == _LONGEST_MAGIC
        rest = iter(partial(self._read, _OUTPUT_SIZE), b"") if is_longer else ()
        return (memoryview(piece) for piece in chain([self._start], rest))

    def _members(self, name: str) -> Iterator[memoryview]:
        library = _LIBRARIES[name]()
        data = self._start
        while data:
            member = library.new_member()
            while not member.eof:
                if member.needs_input and not (data := data or self._read(_INPUT_SIZE)):
                    raise CorruptError(f"damaged {name} input: it is cut short")
                try:
                    piece, data = member.decompress(data, _OUTPUT_SIZE), b""
                except library.error as error:
                    raise CorruptError(f"damaged {name} input: {error}") from None
                yield memoryview(piece)
            data = self._skip_padding(member.unused_data)
        if isinstance(member, _GzipMember) and member.leaves_bgzf_open:
            raise CorruptError("damaged gzip input: it is BGZF, but lacks the end-of-file block")

    def _skip_padding(self, data: bytes) -> bytes:
        while not (data := data.lstrip(b"\0")) and (data := self._read(_INPUT_SIZE)):
            pass
        return data


def has_compressed_name(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def uncompressed_name(path: Path) -> Path:
    return path.with_suffix(_SUFFIXES.get(path.suffix.lower(), path.suffix))


def _compression_of(start: bytes) -> str | None:
    if start.startswith(GZIP_MAGIC):
        return "gzip"
    if start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bzip2"
    if start.startswith(b"\xfd7zXZ\0"):
        return "xz"
    is_skippable_frame = start[1:4] == b"\x2a\x4d\x18" and start[0] >> 4 == 5
    return "zstd" if start.startswith(b"\x28\xb5\x2f\xfd") or is_skippable_frame else None


class _GzipMember:
    _BGZF_HEAD_SIZE = 14

    def __init__(self) -> None:
        import zlib

        self._inflater = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self._head = b""
        self._is_empty = True
        self.needs_input = True

    @property
    def eof(self) -> bool:
        return self._inflater.eof

    @property
    def unused_data(self) -> bytes:
        return self._inflater.unused_data

    @property
    def leaves_bgzf_open(self) -> bool:
        """BGZF ends with an empty block, since a file cut between blocks is still valid gzip."""
        return not self._is_empty and self._head[3] == 4 and self._head[12:] == b"BC"

    def decompress(self, data: bytes, max_length: int) -> bytes:
        self._head += data[: self._BGZF_HEAD_SIZE - len(self._head)]
        piece = self._inflater.decompress(self._inflater.unconsumed_tail + data, max_length)
        self._is_empty &= not piece
        self.needs_input = len(piece) < max_length
        return piece


def _gzip() -> _Library:
    import zlib

    return _Library(_GzipMember, zlib.error)


def _bzip2() -> _Library:
    import bz2

    return _Library(bz2.BZ2Decompressor, OSError)


def _xz() -> _Library:
    import lzma

    return _Library(lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError)


_LIBRARIES: dict[str, Callable[[], _Library]] = {
    "gzip": _gzip,
    "bzip2": _bzip2,
    "xz": _xz,
    "zstd": lambda: _Library(zstd.FrameDecoder, ValueError),
}
