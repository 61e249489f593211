"""What a file's suffix says about its compression."""

from __future__ import annotations

from pathlib import PurePath

SUFFIX = ".dnac"

_FORMATS = {
    **dict.fromkeys((".gz", ".bgz", ".bgzf", ".gzip", ".tgz"), "gzip"),
    **dict.fromkeys((".bz2", ".tbz", ".tbz2"), "bzip2"),
    **dict.fromkeys((".xz", ".txz"), "xz"),
    **dict.fromkeys((".zst", ".zstd", ".tzst"), "zstd"),
}


def named_compression(target: object) -> str | None:
    """The format that the suffix names. An open file has no suffix."""
    return _FORMATS.get(target.suffix.lower()) if isinstance(target, PurePath) else None
