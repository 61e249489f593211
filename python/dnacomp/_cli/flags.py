"""Flags that several commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .. import _methods
from .._io.output import output_path
from .._levels import DEFAULT_LEVEL
from .._methods.options import Choice, Integer, Kind, Option, Size, Switch
from .._settings import COMMON_OPTIONS
from .inputs import InputName as InputName
from .messages import UsageError
from .streams import standard_input, standard_output

_PAPER_METHODS = {"fcm", "mj", "sbvrl", "sequitur", "gtac"}


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=InputName, metavar="FILE", help="'-' or none: standard input"
    )


def input_names(arguments: argparse.Namespace) -> list[str]:
    if not arguments.files and sys.stdin is not None and sys.stdin.isatty():
        raise UsageError("no input: name a file, or pipe one in")
    return arguments.files or ["-"]


def input_of(name: str) -> Path | BinaryIO:
    return standard_input() if name == "-" else Path(name)


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", metavar="OUT", help="the output file, for one input")
    where.add_argument("-c", "--stdout", action="store_true", help="write to standard output")
    parser.add_argument("-f", "--force", action="store_true", help="overwrite existing files")
    parser.add_argument("--rm", action="store_true", help="delete each input once it is safe")
    parser.add_argument(
        "-k", "--keep", dest="rm", action="store_false", help="keep the inputs (the default)"
    )


def check_output_flags(arguments: argparse.Namespace) -> None:
    if arguments.output not in (None, "-") and len(arguments.files) > 1:
        raise UsageError("-o takes one input; use -c to join several")
    if arguments.rm and (arguments.stdout or arguments.output == "-"):
        raise UsageError("--rm needs an output file, not standard output")


def output_of(arguments: argparse.Namespace, name: str) -> Path | BinaryIO | None:
    """`None` leaves the output to be named after the input."""
    if arguments.output not in (None, "-"):
        return output_path(arguments.output)
    return standard_output() if arguments.stdout or "-" in (name, arguments.output) else None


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


def add_threads_flag(parser: argparse.ArgumentParser, *, default: int | None = None) -> None:
    parser.add_argument(
        "-T",
        "--threads",
        type=typed("threads", Integer(0)),
        default=default,
        metavar="N",
        help=f"default: {default or 'all cores'}",
    )


def add_coding_flags(parser: argparse.ArgumentParser) -> None:
    add_threads_flag(parser)
    parser.add_argument(
        "--reference", type=InputName, metavar="FA", help="a related genome to code against"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or notes")


def add_limit_flags(parser: argparse.ArgumentParser) -> None:
    for flag, meaning in (
        ("--max-output-size", "refuse content larger than this, such as 4G"),
        ("--memory-limit", "refuse a block that needs more memory than this"),
    ):
        parser.add_argument(flag, type=typed(flag, Size(0)), metavar="SIZE", help=meaning)


def typed(name: str, kind: Kind) -> Callable[[str], Any]:
    """An argparse `type` that parses and checks."""

    def convert(text: str) -> Any:
        try:
            return kind.check(name, _parsed(kind, text))
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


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
            options[name] = _parsed(kinds[name], value, f"{name}: ") if is_text else value
    return options


@contextmanager
def usage_errors() -> Iterator[None]:
    """Reports a `TypeError` or `ValueError` in the block as a wrong command line."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise UsageError(str(error)) from None


def _parsed(kind: Kind, text: str, prefix: str = "") -> Any:
    try:
        return kind.parse(text)
    except ValueError:
        raise ValueError(f"{prefix}{text!r} is not a valid value") from None
