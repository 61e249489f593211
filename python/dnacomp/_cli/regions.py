"""Regions as samtools spells them."""

from __future__ import annotations

import re
from collections.abc import Container
from decimal import Decimal
from typing import NamedTuple

_NUMBER = r"\s*\+?(?:\d[\d,]*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2}|[kKmMgG])?"
_RANGE = re.compile(rf"({_NUMBER})?(?:-({_NUMBER})?)?", re.ASCII)
_EXPONENTS = {"k": "e3", "m": "e6", "g": "e9", ",": ""}


class Region(NamedTuple):
    """Counts from 0, and leaves out `end`."""

    name: str
    start: int = 0
    end: int | None = None


def parse_region(text: str, names: Container[str]) -> Region:
    """`name`, `name:first`, `name:first-last` or `name:-last`; braces may enclose the name."""
    name, colon, limits = text.rpartition(":")
    if braced := re.fullmatch(r"\{([^}]*)\}(?::(.*))?", text):
        if text in names and braced[1] not in names:
            return Region(text)
        name, limits = braced[1], braced[2] or ""
    elif text in names:
        if colon and name in names:
            raise ValueError(f"{text!r} is ambiguous; write {{{text}}} or {{{name}}}:{limits}")
        return Region(text)
    elif not colon or (name not in names and not _RANGE.fullmatch(limits)):
        name = text
    if name not in names:
        raise ValueError(f"no record is named {name!r}")
    if (numbers := _RANGE.fullmatch(limits)) is None:
        raise ValueError(f"{text!r} is not a region: the positions are not numbers")
    first, last = map(_number, numbers.groups())
    if not first:
        # As in samtools, a start of 0 stands for the whole record only.
        if numbers[1] is not None and last:
            raise ValueError(f"{text!r} is not a region: positions count from 1")
        first = 1
    if last and last < first:
        raise ValueError(f"{text!r} is not a region: it ends before it starts")
    return Region(name, first - 1, last or None)


def _number(text: str | None) -> int:
    return int(Decimal("".join(_EXPONENTS.get(char, char) for char in (text or "0").lower())))
