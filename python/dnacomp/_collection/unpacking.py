"""Takes compression off a future member, by the rule of `compress`: name and bytes must agree."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePosixPath

from .._format.frames import COLLECTION_START, MAGIC
from .._io import compressed
from .._io.source import FileSource
from .._io.suffixes import SUFFIX
from .._read.decoding import Decoding

ARCHIVE, COLLECTION = "dnacomp", "collection"
"""A file's *packing* is one of these two, a format of `compressed`, or `None`."""
ZIP_ADVICE = "as one member, since it is a zip; with --unzip, its files are members and shrink more"


def may_be_packed(name: str) -> bool:
    return name.endswith(SUFFIX) or compressed.has_compressed_name(PurePosixPath(name))


def packing_of(source: FileSource) -> str | None:
    start = source.peek(len(COLLECTION_START))
    if start.startswith(MAGIC):
        return COLLECTION if start == COLLECTION_START else ARCHIVE
    return compressed.compression_of(source)


def is_sidecar(source: FileSource) -> bool:
    """Whether a file named ._NAME is AppleDouble, in which macOS keeps the attributes of NAME."""
    return source.peek(4) == b"\0\5\x16\7"


def is_zip(source: FileSource) -> bool:
    return source.peek(4) in (b"PK\3\4", b"PK\5\6")


def unpacked_name(name: str) -> str:
    if not may_be_packed(name):
        return name
    path = PurePosixPath(name)
    return str(
        path.with_suffix("") if path.suffix == SUFFIX else compressed.uncompressed_name(path)
    )


def unpacked(
    source: FileSource, packing: str | None, decoding: Decoding, label: str = "the input"
) -> Iterator[bytes | memoryview]:
    if packing == ARCHIVE:
        return decoding.content(source)
    return compressed.content(source, packing, decoding.threads, label)
