"""Compression from file to file."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from .._arguments import PathLike
from .._io.output import output_path
from .._levels import DEFAULT_LEVEL
from .._notes import note
from .coding import Compressor, Decompressor
from .reference import Reference
from .transfer import Transfer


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
    raw: bool = False,
    exact: bool = False,
    **options: Any,
) -> Path:
    """Compresses `src` into `dst`, by default `src` plus `.dnac`, and returns that path.

    The output appears whole or not at all, and replaces a file only with `force`. `verify`
    decodes it first. `remove` verifies, syncs and then deletes `src`. The rest is as `compress`.

    Of a file named .gz, .bz2, .xz or .zst the content is stored, under a name without that suffix,
    and the content is what comes back; the `dnacomp` logger says so at level INFO. `raw` stores the
    compressed bytes instead, as is always done under other names, such as .bam. With `exact`, the
    name keeps its suffix and the file comes back byte for byte, while gzip still gives its content
    to whatever reads sequence.
    """
    compressor = Compressor(level, method, threads, reference, options, exact=exact)
    target = _transfer(src, dst, force, remove).compress(compressor, verify=verify, raw=raw)
    assert target is not None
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
    plain: bool = False,
) -> Path:
    """Restores `src` into `dst`, by default `src` without `.dnac`, and returns that path.

    A `dst` that ends in `.gz` or `.bgz` gets BGZF, unless the content is gzip already.
    With `plain`, an exact archive gives its content, by default under a name without `.gz`.
    `force` and `remove` are as in `compress_file`, the rest as in `decompress`.
    """
    decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
    target = _transfer(src, dst, force, remove).decompress(decompressor, plain=plain)
    assert target is not None
    return target


def _transfer(src: PathLike, dst: PathLike | None, force: bool, remove: bool) -> Transfer:
    target = None if dst is None else output_path(dst)
    return Transfer(Path(src), target, force=force, remove=remove, note=partial(note, src))
