"""Flags that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._io.output import output_path
from .._methods.options import Integer, Kind, Size
from .._typing import TYPE_CHECKING, Any, BinaryIO
from .inputs import InputName as InputName
from .messages import UsageError
from .streams import standard_input, standard_output

if TYPE_CHECKING:
    import argparse
    from pathlib import Path


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=InputName, metavar="FILE", help="'-' or none: standard input"
    )


def input_names(arguments: argparse.Namespace) -> list[str]:
    if not arguments.files and sys.stdin is not None and sys.stdin.isatty():
        raise UsageError("no input: name a file, or pipe one in")
    return arguments.files or ["-"]


def input_of(name: str) -> Path | BinaryIO:
    from pathlib import Path

    return standard_input() if name == "-" else Path(name)


def source_of(name: str) -> str | BinaryIO:
    """As `input_of`, without the time that importing pathlib takes."""
    return standard_input() if name == "-" else name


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


def wrong_value(message: str) -> Exception:
    from argparse import ArgumentTypeError

    return ArgumentTypeError(message)


def typed(name: str, kind: Kind) -> Callable[[str], Any]:
    """An argparse `type` that parses and checks."""

    def convert(text: str) -> Any:
        try:
            return kind.check(name, parsed(kind, text))
        except ValueError as error:
            raise wrong_value(str(error)) from None

    return convert


@contextmanager
def usage_errors() -> Iterator[None]:
    """Reports a `TypeError` or `ValueError` in the block as a wrong command line."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise UsageError(str(error)) from None


def parsed(kind: Kind, text: str, prefix: str = "") -> Any:
    try:
        return kind.parse(text)
    except ValueError:
        raise ValueError(f"{prefix}{text!r} is not a valid value") from None
