"""The ways to code a block's bases, and their registry.

A *method* is what a user chooses. A *codec* is a payload format, which an archive names by its id.

    compress:    method.plan(level, options) -> Plan;  plan.encode(bases) -> codec id, payload
    decompress:  codec(id).decode(payload) -> bases

The container calls both, and deals with everything that is not A, C, G or T. The loops over bases
are in Rust: a module here chooses their parameters and keeps the smallest result.

    pack, copy, mix                   the methods of the levels
    fcm, mj, sbvrl, sequitur, gtac    published methods, credited in `docs/papers.md`
    twobit                            the fallback of two bits a base
    interface, options                the types that all of them use

Each method's module defines `METHOD` and `CODECS`, and is imported when first needed.
"""

from __future__ import annotations

from functools import cache

from .._errors import too_new
from .._typing import Any
from .interface import Codec, Method

# Each module, and the codec ids reserved for it. An id never changes meaning.
_MODULES = {
    "twobit": range(0, 1),
    "mix": range(1, 8),
    "pack": range(8, 12),
    "copy": range(12, 16),
    "fcm": range(16, 20),
    "mj": range(20, 24),
    "sbvrl": range(24, 28),
    "sequitur": range(28, 32),
    "gtac": range(32, 36),
}

METHOD_NAMES = tuple(name for name in _MODULES if name != "twobit")


def _module(name: str) -> Any:
    return __import__(f"{__name__}.{name}", fromlist=["CODECS"])


def method(name: str) -> Method:
    if name not in METHOD_NAMES:
        raise ValueError(f"method must be one of auto, {', '.join(METHOD_NAMES)}; not {name!r}")
    found: Method = _module(name).METHOD
    return found


@cache
def codec(codec_id: int) -> Codec:
    for name, ids in _MODULES.items():
        if codec_id in ids:
            codecs: dict[int, Codec] = _module(name).CODECS
            if codec_id in codecs:
                return codecs[codec_id]
    raise too_new(f"codec {codec_id}")


def foreign_option_error(option: str, chosen: str) -> Exception:
    """The error for an option that the chosen method lacks. It names the methods that have it."""
    owners = [
        repr(name)
        for name in METHOD_NAMES
        if any(known.name == option for known in method(name).options)
    ]
    if not owners:
        return TypeError(f"unknown option {option!r}")
    return ValueError(f"option {option!r} is for method {' or '.join(owners)}, not {chosen!r}")
