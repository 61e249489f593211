"""The files of a zip."""

from __future__ import annotations

import calendar
import lzma
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from .._errors import CorruptError
from .tar import Entry

_PIECE_BYTES = 1 << 20
_ENCRYPTED = 1


def entries(file: str | IO[bytes], note: Callable[[str], object]) -> Iterator[Entry]:
    """The regular files, in the order of the zip's directory. `file` must be able to seek."""
    with _explained(), zipfile.ZipFile(file) as archive:
        for entry in archive.infolist():
            if entry.filename.endswith("/"):
                continue
            if stat.S_ISLNK(entry.external_attr >> 16):
                note(f"skipped {entry.filename}, a link")
            elif entry.flag_bits & _ENCRYPTED:
                raise ValueError(f"{entry.filename} is encrypted, so it cannot be unzipped")
            else:
                name = "/".join(part for part in entry.filename.split("/") if part not in ("", "."))
                yield Entry(name, _time(entry), entry.file_size, _content(archive, entry))


def _time(entry: zipfile.ZipInfo) -> int:
    """A zip names no time zone. Taking it as UTC gives the same archive everywhere."""
    year, month, *rest = entry.date_time
    return calendar.timegm((year, min(max(month, 1), 12), *rest)) * 10**9


def _content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    with _explained(), archive.open(entry) as file:
        yield from iter(lambda: file.read(_PIECE_BYTES), b"")


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError) as error:
        raise CorruptError(f"damaged zip input: {str(error) or 'it is cut short'}") from None
    except NotImplementedError as error:
        raise ValueError(f"it cannot be unzipped: {error}") from None
