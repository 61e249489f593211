"""Takes gzip, bzip2, xz or zstd compression off an input.

Such a file is a row of members, each a complete compressed stream. The standard library's file
classes stop silently at a damaged later member, so the members are walked here, and every byte
of the file must belong to one.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from pathlib import PurePath
from typing import NamedTuple, Protocol, TypeVar, cast

from .._errors import CorruptError
from .._native import zstd
from .._notes import note
from .._workers import read_ahead
from . import bgzf, gzip
from .input import InputFile
from .source import FileSource
from .suffixes import named_compression

_Path = TypeVar("_Path", bound=PurePath)

_LONGEST_MAGIC_BYTES = 10
# Reads and outputs start small and double, so that a file of tiny members is not slow.
_FIRST_INPUT_BYTES, _MAX_INPUT_BYTES = 4 << 10, 256 << 10
_OUTPUT_BYTES = 1 << 20
_MIN_JOINED_BYTES = 64 << 10
# Enough to go on inflating while the caller waits for a batch to be coded.
_PIECES_AHEAD = 16


class _Member(Protocol):
    """A decoder of one member, with the interface of `bz2.BZ2Decompressor`."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Library(NamedTuple):
    new_member: Callable[[], _Member]
    error: type[Exception]


def compression_of(source: FileSource) -> str | None:
    """The format that the next bytes of `source` are in. They stay unread."""
    return format_of(source.peek(_LONGEST_MAGIC_BYTES))


def format_of(start: bytes | bytearray) -> str | None:
    if start.startswith(gzip.GZIP_MAGIC):
        return "gzip"
    if start.startswith(b"BZh") and start[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bzip2"
    if start.startswith(b"\xfd7zXZ\0"):
        return "xz"
    is_skippable_frame = start[1:4] == b"\x2a\x4d\x18" and start[0] >> 4 == 5
    return "zstd" if start.startswith(b"\x28\xb5\x2f\xfd") or is_skippable_frame else None


def content(
    source: FileSource, compression: str | None, threads: int, label: str = "the input"
) -> Iterator[memoryview]:
    """The rest of `source` in pieces, with `compression` taken off.

    `label` is what a note calls a source that is not an `InputFile`.
    """
    file = source if isinstance(source, InputFile) else None
    if compression is None:
        yield from source.pieces()
    else:
        pieces = _members(source, compression, threads, file.label if file else label)
        # BGZF has threads of its own. A pipe or a caller's file object is read by the caller's
        # thread alone, since a read on another thread could block for ever or outlive the call.
        if threads > 1 and file and file.own_name and not bgzf.is_at_block(source):
            pieces = read_ahead(_joined(pieces), _PIECES_AHEAD)
        yield from (memoryview(piece) for piece in pieces)
    if file:
        file.check_unchanged()


def has_compressed_name(path: PurePath) -> bool:
    return named_compression(path) is not None


def uncompressed_name(path: _Path) -> _Path:
    """x.fa for x.fa.gz, and x.tar for x.tgz."""
    if not has_compressed_name(path):
        return path
    return path.with_suffix(".tar" if path.suffix.lower().startswith(".t") else "")


def _joined(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Joins small pieces, since handing each to another thread costs more than inflating it."""
    held: list[bytes] = []
    size = 0
    for piece in pieces:
        held.append(piece)
        if (size := size + len(piece)) >= _MIN_JOINED_BYTES:
            yield b"".join(held)
            held, size = [], 0
    if held:
        yield b"".join(held)


def _members(source: FileSource, name: str, threads: int, label: str) -> Iterator[bytes]:
    library = _LIBRARIES[name]()
    ending, lacks_end_block = bgzf.Ending(), False
    # Tape and xz put zeros between members.
    source.skip_zeros()
    while source.peek(1):
        is_bgzf = name == "gzip" and bgzf.is_at_block(source)
        see = ending.see if is_bgzf else bytes
        ends_empty = (yield from bgzf.read_blocks(source, threads, see)) if is_bgzf else None
        if ends_empty is None:
            ends_empty = yield from _member(source, name, library, see)
        lacks_end_block = is_bgzf and not ends_empty
        source.skip_zeros()
    # BGZF should end with an empty block, since a file cut between blocks is still valid gzip.
    # Illumina's bcl2fastq never writes that block, so the content has to show a cut.
    if lacks_end_block:
        finding = "it is BGZF without the end-of-file block"
        if (flaw := ending.flaw()) is not None:
            raise CorruptError(f"damaged gzip input: {finding}, and its content {flaw}")
        note(label, f"{finding}, as bcl2fastq writes it; a cut between records would not show")


def _member(
    source: FileSource, name: str, library: _Library, see: Callable[[bytes], bytes]
) -> Generator[bytes, None, bool]:
    """Yields the content of the next member, and returns whether it was empty."""
    if name == "gzip":
        gzip.simplify_header(source)
    member = library.new_member()
    is_empty, count = True, _FIRST_INPUT_BYTES
    while not member.eof:
        wants_input = member.needs_input
        data = source.read_some(count) if wants_input else b""
        count = min(2 * count, _MAX_INPUT_BYTES)
        try:
            piece = member.decompress(data, min(4 * count, _OUTPUT_BYTES))
        except library.error as error:
            raise CorruptError(f"damaged {name} input: {error}") from None
        if piece:
            is_empty = False
            yield see(piece)
        elif wants_input and not data and not member.eof:
            raise CorruptError(f"damaged {name} input: it is cut short")
    source.put_back(member.unused_data)
    return is_empty


def _gzip() -> _Library:
    try:
        from isal import igzip_lib
    except ImportError:
        # ISA-L is installed only where it comes as a wheel, since building it needs an assembler.
        import zlib

        return _Library(gzip.ZlibMember, zlib.error)
    error = cast(type[Exception], igzip_lib.IsalError)
    return _Library(lambda: igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP), error)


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
