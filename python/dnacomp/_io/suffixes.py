"""What a file's suffix says about its compression."""

from __future__ import annotations

import os

SUFFIX = ".dnac"

_FORMATS = {
    **dict.fromkeys((".gz", ".bgz", ".bgzf", ".gzip", ".tgz"), "gzip"),
    **dict.fromkeys((".bz2", ".tbz", ".tbz2"), "bzip2"),
    **dict.fromkeys((".xz", ".txz"), "xz"),
    **dict.fromkeys((".zst", ".zstd", ".tzst"), "zstd"),
}


def named_compression(target: object) -> str | None:
    """The format that the suffix names. An open file has no suffix."""
    if not isinstance(target, os.PathLike):
        return None
    return _FORMATS.get(os.path.splitext(target)[1].lower())
