"""argparse, with its output going through the same writer as everything else."""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NoReturn

from .. import __version__
from .._io.descriptors import naming, write_all
from .streams import standard_output, write_message

# No word of a command line can hold a zero byte.
_MARK = "\0"


class Parser(argparse.ArgumentParser):
    def __init__(self, words: Sequence[str] = (), **keywords: Any) -> None:
        super().__init__(**keywords)
        self.method = _method_in(words)
        """What `--method` names. The help shows that method's options."""

    def parse_words(self, words: list[str]) -> argparse.Namespace:
        """Flags may stand anywhere before "--", and no word after it is a flag.

        argparse mishandles "--" among intermixed flags. So a flag that does nothing takes its
        place, and the later words get a mark that keeps them from looking like flags.
        """
        if "--" in words:
            end = words.index("--")
            self.add_argument(f"--{_MARK}", action="store_true", help=argparse.SUPPRESS)
            words = [*words[:end], f"--{_MARK}", *(_MARK + word for word in words[end + 1 :])]
        arguments = self.parse_intermixed_args(words)
        vars(arguments).update({key: _unmarked(value) for key, value in vars(arguments).items()})
        return arguments

    def print_help(self, file: object = None) -> None:
        with naming("stdout"):
            write_all(standard_output(), self.format_help().encode())

    def error(self, message: str) -> NoReturn:
        write_message(f"{self.format_usage()}{self.prog}: error: {message.replace(_MARK, '')}\n")
        self.exit(2)


def overview_parser(summaries: Mapping[str, str]) -> Parser:
    parser = Parser(
        prog="dnacomp",
        description="Lossless compression of DNA, and measures of its information content.",
        epilog="Run 'dnacomp COMMAND --help' for a command's flags.",
    )
    parser.add_argument("-V", "--version", action="version", version=f"dnacomp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in summaries.items():
        commands.add_parser(name, help=summary)
    return parser


def _unmarked(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_unmarked, value))
    return type(value)(value[1:]) if isinstance(value, str) and value[:1] == _MARK else value


def _method_in(words: Sequence[str]) -> str | None:
    """Looks ahead, since argparse prints the help as soon as it meets `--help`."""
    parts = [part for word in words for part in word.split("=", 1)]
    return dict(pairwise(parts)).get("--method")
