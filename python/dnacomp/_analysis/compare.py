"""Runs our methods and the general compressors on the same bytes."""

from __future__ import annotations

import bz2
import gzip
import lzma
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .._api.memory import compress, decompress
from .._errors import Error
from .._levels import DEFAULT_LEVEL, LEVELS
from .._methods import METHOD_NAMES
from .._native import zstd
from .._pipeline import interruptibly

_LEVELS = {"pack": (1,), "copy": (2, 4, DEFAULT_LEVEL), "mix": (5, 7, 9)}


class Contender(NamedTuple):
    method: str
    level: int | None
    compress: Callable[[bytes], bytes]
    decompress: Callable[[bytes], bytes]
    is_default: bool = False


class Outcome(NamedTuple):
    method: str
    level: int | None
    size: int
    bits_per_base: float
    """The whole output over the A, C, G and T of the input."""
    compress_seconds: float
    decompress_seconds: float
    verified: bool
    """Whether the input came back exactly."""
    default: bool
    """Whether this is what `dnacomp compress` does without flags."""

    @property
    def label(self) -> str:
        label = self.method if self.level is None else f"{self.method} -{self.level}"
        return f"{label} (default)" if self.default else label

    @property
    def is_ours(self) -> bool:
        return self.method in METHOD_NAMES


def contenders(threads: int) -> list[Contender]:
    """dnacomp's methods take `threads`; the general compressors use one thread."""
    ours = []
    for method in dict.fromkeys((*_LEVELS, *METHOD_NAMES)):
        for level in _LEVELS.get(method, (None,)):
            is_default = (method, level) == (LEVELS[DEFAULT_LEVEL].method, DEFAULT_LEVEL)
            # Naming the method would turn off choices that the default makes, as for reads.
            chosen = "auto" if is_default else method
            pack = partial(compress, level=level or DEFAULT_LEVEL, method=chosen, threads=threads)
            unpack = partial(decompress, threads=threads)
            ours.append(Contender(method, level, pack, unpack, is_default))
    return [
        *ours,
        Contender(
            "gzip", 6, _interruptible(partial(gzip.compress, compresslevel=6)), gzip.decompress
        ),
        Contender("bzip2", 9, _interruptible(bz2.compress), _interruptible(bz2.decompress)),
        Contender(
            "xz",
            9,
            _interruptible(partial(lzma.compress, preset=9)),
            _interruptible(lzma.decompress),
        ),
        *(Contender("zstd", level, partial(_zstd, level), _unzstd) for level in (3, 19)),
    ]


def trial(contender: Contender, content: bytes, bases: int) -> Outcome:
    # Modules load on first use, which should not count as the method's time.
    contender.decompress(contender.compress(content[:256]))
    start = time.perf_counter()
    packed = contender.compress(content)
    middle = time.perf_counter()
    try:
        restored = contender.decompress(packed)
    except Error:
        restored = None
    seconds = middle - start, time.perf_counter() - middle
    size = len(packed)
    verified = restored == content
    return Outcome(*contender[:2], size, 8 * size / bases, *seconds, verified, contender.is_default)


def _interruptible(convert: Callable[[bytes], bytes]) -> Callable[[bytes], bytes]:
    return lambda data: interruptibly(lambda monitor: convert(data), len(data))


def _zstd(level: int, data: bytes) -> bytes:
    return interruptibly(partial(zstd.compress, data, level), len(data))


def _unzstd(frame: bytes) -> bytes:
    return zstd.decompress(frame, sys.maxsize)
