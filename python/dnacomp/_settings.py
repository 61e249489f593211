"""Turns a level, a method and options into checked settings. `_write.route` applies them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _methods
from ._arguments import integer
from ._levels import LEVELS, Level
from ._methods.interface import Plan
from ._methods.options import Option, Size, check_options

COMMON_OPTIONS = (
    Option(
        "block_size",
        Size(1 << 10, 1 << 30),
        None,
        "bytes of input per block; smaller blocks are quicker to reach and compress less",
    ),
)


class Settings(NamedTuple):
    """Everything that decides an archive's bytes, apart from the input and the reference."""

    level: Level
    method: str
    is_auto: bool
    """Whether the caller left the choice of method to the level."""
    options: Mapping[str, Any]
    """A checked value for every option of the method."""
    plan: Plan
    """The method's own plan, which `_write.route` may replace."""
    for_genomes: bool
    """Whether the input is a collection's section of assemblies, rather than reads or one file."""


def method_name(level: int, method: str, with_reference: bool) -> str:
    if method != "auto":
        return method
    return "copy" if with_reference and LEVELS[level].method == "pack" else LEVELS[level].method


def choose_settings(
    level: int,
    method: str,
    options: Mapping[str, Any],
    *,
    with_reference: bool = False,
    for_genomes: bool = False,
) -> Settings:
    level = integer("level", level, min(LEVELS), max(LEVELS))
    row, is_auto = LEVELS[level], method == "auto"
    method = "copy" if for_genomes and is_auto else method_name(level, method, with_reference)
    chosen = _methods.method(method)
    if with_reference and not chosen.takes_reference:
        raise ValueError(f"reference works with method 'copy' or 'mix', not with {method!r}")
    known = (*COMMON_OPTIONS, *chosen.options)
    for name in options.keys() - {option.name for option in known}:
        raise _methods.foreign_option_error(name, method)
    checked = check_options(known, options)
    plan = chosen.plan(row, checked)
    plan = plan._replace(block_size=checked["block_size"] or plan.block_size)
    return Settings(row, method, is_auto, checked, plan, for_genomes)
