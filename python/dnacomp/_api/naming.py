"""What a file's name decides: whether its compression is taken off, and its output's name."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from .._io.compressed import compression_of, has_compressed_name, uncompressed_name
from .._io.input import InputFile
from .._io.suffixes import SUFFIX


class Unpacking(NamedTuple):
    compression: str | None
    """The format that is taken off the input before it is stored."""
    note: str | None = None
    """What the user is told about that."""
    is_exact: bool = False
    """Whether the compressed bytes come back all the same."""


def choose_unpacking(source: InputFile, *, raw: bool, exact: bool) -> Unpacking:
    """Compression is taken off only if the name says that it is a wrapping, as x.fa.gz does.

    In BAM, BCF, .tbi or .rds it is part of the format. A pipe has no name, so its bytes decide.
    """
    if raw:
        return Unpacking(None)
    found, name = compression_of(source), source.own_name
    if found is None:
        is_misnamed = name is not None and has_compressed_name(name)
        note = "not compressed as its name says, so stored as it is"
        return Unpacking(None, note if is_misnamed else None)
    if name is not None and not has_compressed_name(name):
        note = f"{found} data without a compression suffix in its name, so stored as it is"
        return Unpacking(None, note)
    if exact:
        return Unpacking(found, is_exact=True)
    return Unpacking(
        found,
        f"stored the content of this {found} file; that content is what comes back,"
        " not the compressed bytes",
    )


def archive_name(source: Path, *, is_unpacked: bool) -> Path:
    return Path(f"{uncompressed_name(source) if is_unpacked else source}{SUFFIX}")


def content_name(archive: Path) -> Path:
    if archive.suffix != SUFFIX:
        raise ValueError(f"the name does not end in {SUFFIX}, so the output must be named")
    return archive.with_suffix("")
