"""Levels are encoder presets: nothing here is part of the format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _methods
from ._arguments import integer
from ._methods.interface import Plan
from ._methods.options import Option, Size, check_options

DEFAULT_LEVEL = 5
MAX_BLOCK_SIZE = 1 << 30

_METHOD_BY_LEVEL = {1: "pack", 2: "copy", 3: "copy", 4: "copy"} | dict.fromkeys(range(5, 10), "mix")
_ZSTD_LEVEL_BY_LEVEL = {1: 3, 2: 3, 3: 5, 4: 7, 5: 9, 6: 12, 7: 15, 8: 17, 9: 19}

COMMON_OPTIONS = (
    Option(
        "block_size",
        Size(1 << 10, MAX_BLOCK_SIZE),
        None,
        "bytes of input per block; smaller blocks are quicker to reach and compress less",
    ),
)


class Settings(NamedTuple):
    """Everything that decides an archive's bytes, apart from the input and the reference."""

    level: int
    plan: Plan
    zstd_level: int

    @property
    def models_streams(self) -> bool:
        """Whether side streams get adaptive models, which decode no faster than they encode."""
        return self.level >= 5


def method_name(level: int, method: str, with_reference: bool) -> str:
    if method != "auto":
        return method
    return "mix" if with_reference else _METHOD_BY_LEVEL[level]


def choose_settings(
    level: int, method: str, options: Mapping[str, Any], *, with_reference: bool = False
) -> Settings:
    level = integer("level", level, 1, 9)
    method = method_name(level, method, with_reference)
    chosen = _methods.method(method)
    if with_reference and not chosen.takes_reference:
        raise ValueError(f"reference works with method 'mix', not with {method!r}")
    known = (*COMMON_OPTIONS, *chosen.options)
    for name in options.keys() - {option.name for option in known}:
        raise _methods.foreign_option_error(name, method)
    checked = check_options(known, options)
    plan = chosen.plan(level, checked)
    if checked["block_size"] is not None:
        plan = plan._replace(block_size=checked["block_size"])
    return Settings(level, plan, _ZSTD_LEVEL_BY_LEVEL[level])
