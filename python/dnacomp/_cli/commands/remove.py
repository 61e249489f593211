"""Remove members from the collection SET, by writing it anew. On failure, SET stays as it was."""

from __future__ import annotations

import argparse
from contextlib import ExitStack

from ..._collection.edit import changing
from ..._collection.names import name_of_path
from .. import adding
from ..collections import add_collection, unknown_members, written_path
from ..messages import counter, for_each_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_collection(parser, is_input=False)
    parser.add_argument("names", nargs="+", metavar="NAME", help="a name, a stem or a glob")
    adding.add_writing_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    path, words = written_path(arguments), list(map(name_of_path, arguments.names))

    def remove(name: str) -> None:
        with ExitStack() as stack, counter(100, quiet=arguments.quiet) as bar, unknown_members():
            edit = stack.enter_context(changing(path, adding.request_of(arguments, stack)))
            edit.remove(words, lambda percent: bar.update(percent - bar.n))

    return for_each_file([arguments.file], remove)
