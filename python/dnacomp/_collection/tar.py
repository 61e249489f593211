"""The files of a tar stream, read in one pass."""

from __future__ import annotations

import tarfile
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple, cast

from .._errors import CorruptError
from .._io.source import FileSource
from .._records.preamble import is_tar

_PIECE_BYTES = 1 << 20
_RECORD_BYTES = tarfile.RECORDSIZE
_BLOCK_BYTES = tarfile.BLOCKSIZE
# GNU tar's types for the list of a folder in an incremental dump, and for a volume's label.
_GNU_FOLDER_AND_LABEL = (b"D", b"V")


class Entry(NamedTuple):
    name: str
    time: int
    """In nanoseconds."""
    size: int
    pieces: Iterator[bytes]
    """To be read before the next entry is asked for."""


class _Forward:
    """A stream as a file that can seek ahead. `tarfile`'s own stream mode copies too much."""

    def __init__(self, source: FileSource) -> None:
        self._source = source
        self._position = 0
        self.last_read = b""

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        if position < self._position:
            raise _damaged("its entries overlap")
        for _ in self.pieces(position - self._position):
            pass

    def read(self, count: int) -> bytes:
        self.last_read = b"".join(self.pieces(count))
        return self.last_read

    def pieces(self, count: int) -> Iterator[bytes]:
        while count > 0:
            if not (piece := self._source.read_some(min(count, _PIECE_BYTES))):
                raise _damaged("it is cut short")
            self._position += len(piece)
            count -= len(piece)
            yield piece


class _Header(tarfile.TarInfo):
    def _proc_member(self, tar: Any) -> Any:
        # `tar -g` keeps times in the field where POSIX has the first part of a long name.
        if (header := tar.fileobj.last_read)[257:265] == tarfile.GNU_MAGIC:
            self.name = header[:100].partition(b"\0")[0].decode(errors="surrogateescape")
        return super()._proc_member(tar)  # type: ignore[misc]


def entries(source: FileSource, note: Callable[[str], object]) -> Iterator[Entry]:
    """The regular files. Tars in a row are read as one."""
    while True:
        yield from _entries_of_one(file := _Forward(source), note)
        position = file.tell() + source.skip_zeros()
        # The end marker is two blocks of zeros. POSIX leaves the rest of its record undefined.
        has_marker = position >= file.tell() + _BLOCK_BYTES
        if (
            has_marker
            and (left := -position % _RECORD_BYTES)
            and not is_tar(source.peek(_BLOCK_BYTES))
        ):
            if count := len(source.read(left)):
                note(f"skipped {count:,} bytes after the end marker of a tar")
            source.skip_zeros()
        # Reading to the end also makes a compressed tar's checksum count.
        if not source.peek(1):
            return


def _entries_of_one(file: _Forward, note: Callable[[str], object]) -> Iterator[Entry]:
    try:
        with tarfile.TarFile(
            fileobj=cast(IO[bytes], file), encoding="utf-8", tarinfo=_Header
        ) as tar:
            while (entry := tar.next()) is not None:
                # `tarfile` would keep every header.
                tar.members.clear()  # type: ignore[attr-defined]
                if entry.isreg():
                    name = "/".join(part for part in entry.name.split("/") if part not in ("", "."))
                    time = round(entry.mtime * 10**9)
                    yield Entry(name, time, entry.size, _content(tar, entry, file))
                elif entry.islnk():
                    note(
                        f"skipped {entry.name}, a hard link to {entry.linkname};"
                        " tar --hard-dereference stores it as a file"
                    )
                elif entry.issym():
                    note(f"skipped {entry.name}, a link to {entry.linkname}")
                elif not entry.isdir() and entry.type not in _GNU_FOLDER_AND_LABEL:
                    note(f"skipped {entry.name}, which is not a regular file")
    except (tarfile.TarError, OverflowError) as error:
        raise _damaged(str(error)) from None
    except RecursionError:
        raise _damaged("an entry has too many headers") from None
    # `tarfile` takes a damaged header for the end.
    if any(file.last_read):
        raise _damaged("a header is not valid")


def _content(tar: tarfile.TarFile, entry: tarfile.TarInfo, file: _Forward) -> Iterator[bytes]:
    if not entry.issparse():
        file.seek(entry.offset_data)
        yield from file.pieces(entry.size)
    elif (sparse := tar.extractfile(entry)) is not None:
        yield from iter(lambda: sparse.read(_PIECE_BYTES), b"")


def _damaged(cause: str) -> CorruptError:
    return CorruptError(f"damaged tar input: {cause}")
