"""Give a member of the collection SET a new name. On failure, SET stays as it was."""

from __future__ import annotations

import argparse

from ..._collection.edit import changing
from ..._collection.editor import Request
from ..._collection.names import name_of_path
from ..collections import add_collection, unknown_members, written_path
from ..messages import for_each_file, say_about


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_collection(parser, is_input=False)
    parser.add_argument("old", metavar="OLD", help="a member's name or stem")
    parser.add_argument("new", metavar="NEW", help="its whole new name")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no notes")


def run(arguments: argparse.Namespace) -> int:
    path, old, new = written_path(arguments), arguments.old, arguments.new

    def on_wait() -> None:
        if not arguments.quiet:
            say_about(arguments.file, "waiting for another writer to finish")

    def rename(name: str) -> None:
        with unknown_members(), changing(path, Request(on_wait=on_wait), codes=False) as edit:
            edit.rename(name_of_path(old), name_of_path(new))

    return for_each_file([arguments.file], rename)
