"""The flags of levels and of the methods' options."""

from __future__ import annotations

import argparse
from collections.abc import Container, Iterable, Mapping
from typing import Any

from .. import _methods
from .._levels import DEFAULT_LEVEL
from .._methods.options import Choice, Integer, Option, Switch
from .._settings import COMMON_OPTIONS
from .flags import parsed, typed

_PAPER_METHODS = {"fcm", "mj", "sbvrl", "sequitur", "gtac"}


def add_level_flags(
    parser: argparse.ArgumentParser,
    *,
    default: int | None = DEFAULT_LEVEL,
    lowest: int = 1,
    default_help: object = DEFAULT_LEVEL,
) -> None:
    parser.add_argument(
        "--level",
        type=typed("level", Integer(lowest, 9)),
        default=default,
        metavar="N",
        help=f"or -{lowest} (fastest) to -9 (smallest); default: {default or default_help}",
    )
    for level in range(lowest, 10):
        parser.add_argument(
            f"-{level}", dest="level", action="store_const", const=level, help=argparse.SUPPRESS
        )


def add_method_option_flags(parser: argparse.ArgumentParser) -> None:
    """Every method's flags work. The help lists a paper's method only if `--method` names it."""
    by_method = {name: _methods.method(name).options for name in _methods.METHOD_NAMES}
    asked = getattr(parser, "method", None)
    hidden = set(by_method) - {asked} if asked in by_method else _PAPER_METHODS
    add_option_flags(parser, {"": COMMON_OPTIONS, **by_method}, hidden)


def add_option_flags(
    parser: argparse.ArgumentParser,
    options_by_method: Mapping[str, Iterable[Option]],
    hidden: Container[str] = (),
) -> None:
    """One flag for each option name, under the methods that have it; "" stands for all.

    The help leaves out the methods in `hidden`.
    """
    owners: dict[str, dict[str, Option]] = {}
    for method, options in options_by_method.items():
        for option in options:
            owners.setdefault(option.name, {})[method] = option
    groups: dict[str, argparse._ActionsContainer] = {"": parser}
    for name, by_method in owners.items():
        shown = {method: option for method, option in by_method.items() if method not in hidden}
        title = " and ".join(shown)
        if title not in groups:
            groups[title] = parser.add_argument_group(f"options of {title}")
        option = next(iter((shown or by_method).values()))
        shape: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if not isinstance(option.kind, Switch):
            choices = "|".join(option.kind.names) if isinstance(option.kind, Choice) else None
            shape = {"metavar": choices or name.rpartition("_")[2].upper()}
        flag = "--" + name.replace("_", "-")
        meaning = option.help if shown else argparse.SUPPRESS
        groups[title].add_argument(flag, dest=f"option_{name}", help=meaning, **shape)


def given_method_options(arguments: argparse.Namespace, method: str) -> dict[str, Any]:
    return given_options(arguments, (*COMMON_OPTIONS, *_methods.method(method).options))


def given_options(arguments: argparse.Namespace, known: Iterable[Option]) -> dict[str, Any]:
    """The options that flags set, as keywords. An option not in `known` stays text."""
    kinds = {option.name: option.kind for option in known}
    options = {}
    for key, value in vars(arguments).items():
        name = key.removeprefix("option_")
        if name != key and value is not None:
            is_text = isinstance(value, str) and name in kinds
            options[name] = parsed(kinds[name], value, f"{name}: ") if is_text else value
    return options
