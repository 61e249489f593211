"""Compression from file to file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .._arguments import PathLike
from .._levels import DEFAULT_LEVEL
from .coding import Compressor, Decompressor
from .reference import Reference
from .transfer import Transfer, archive_name, content_name


def compress_file(
    src: PathLike,
    dst: PathLike | None = None,
    level: int = DEFAULT_LEVEL,
    *,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    force: bool = False,
    verify: bool = False,
    remove: bool = False,
    **options: Any,
) -> Path:
    """Compresses `src` into `dst`, by default `src` plus `.dnac`, and returns that path.

    The output appears whole or not at all, and replaces a file only with `force`. `verify`
    decodes it first. `remove` verifies, syncs and then deletes `src`. The rest is as `compress`.
    """
    compressor = Compressor(level, method, threads, reference, options)
    target = archive_name(Path(src)) if dst is None else Path(dst)
    Transfer(Path(src), target, force, remove).compress(compressor, verify=verify)
    return target


def decompress_file(
    src: PathLike,
    dst: PathLike | None = None,
    *,
    threads: int | None = None,
    reference: Reference | None = None,
    max_output_size: int | None = None,
    memory_limit: int | None = None,
    force: bool = False,
    remove: bool = False,
) -> Path:
    """Restores `src` into `dst`, by default `src` without `.dnac`, and returns that path.

    `force` and `remove` are as in `compress_file`, the rest as in `decompress`.
    """
    decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
    target = content_name(Path(src)) if dst is None else Path(dst)
    Transfer(Path(src), target, force, remove).decompress(decompressor)
    return target
