"""Remove members from the collection SET, by writing it anew. On failure, SET stays as it was."""

from __future__ import annotations

import argparse
from contextlib import ExitStack

from ..._collection.editor import remove_members
from ..._collection.names import name_of_path
from .. import adding
from ..collections import add_collection, unknown_members, written_path
from ..counter import counter
from ..messages import for_each_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_collection(parser, is_input=False)
    parser.add_argument("names", nargs="+", metavar="NAME", help="a name, a stem or a glob")
    adding.add_writing_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    path, words = written_path(arguments), list(map(name_of_path, arguments.names))

    def remove(name: str) -> None:
        with ExitStack() as stack, counter(100, quiet=arguments.quiet) as bar, unknown_members():
            request = adding.request_of(arguments, stack)
            remove_members(path, words, request, lambda percent: bar.update(percent - bar.n))

    return for_each_file([arguments.file], remove)
