"""Tells URLs from paths, without importing anything that reads them."""

from __future__ import annotations

import os


def is_url(name: object) -> bool:
    """Whether `name` is text such as https://host/file or s3://bucket/key, and no file's path."""
    if not isinstance(name, str):
        return False
    scheme, separator, _ = name.partition("://")
    is_scheme = len(scheme) > 1 and scheme[0].isalpha() and scheme.replace("+", "").isalnum()
    return bool(separator) and is_scheme and not os.path.lexists(name)


def url_of(source: object) -> str | None:
    """The URL that `source` is, or that it has been opened from by `_remote.file.open_url`."""
    url = getattr(source, "dnacomp_url", source)
    return str(url) if is_url(url) else None


def file_name_of(name: str) -> str:
    """The last part of a path, or of a URL without its query."""
    if not is_url(name):
        return os.path.basename(name)
    from urllib.parse import unquote, urlsplit

    return os.path.basename(unquote(urlsplit(name).path))
