"""Append files to the collection SET. If it fails or is killed, SET stays as it was."""

from __future__ import annotations

import argparse
import errno
from contextlib import ExitStack

from ..._collection.edit import changing
from .. import adding, method_flags
from ..collections import add_collection, written_path
from ..messages import for_each_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SET [INPUT ...] [OPTION ...]"
    add_collection(parser, is_input=False)
    adding.add_input_arguments(parser)
    method_flags.add_level_flags(parser, default=None, default_help="that of SET")
    parser.add_argument(
        "--exact",
        action=argparse.BooleanOptionalAction,
        help="give the files back byte for byte; the default if SET has such members",
    )
    adding.add_writing_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    path, names = written_path(arguments), adding.input_names(arguments)

    def add(name: str) -> None:
        if not path.exists():
            raise FileNotFoundError(errno.ENOENT, "no such collection; create makes one", name)
        arguments.protected.refuse_as_output(path.stat(), name)
        with ExitStack() as stack, changing(path, adding.request_of(arguments, stack)) as edit:
            notes = adding.add_all(edit, names, arguments)
        adding.say_notes(notes, arguments)

    return for_each_file([arguments.file], add)
