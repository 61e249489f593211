"""Give a member of the collection SET a new name. On failure, SET stays as it was."""

from __future__ import annotations

import argparse

from ..._collection.edit import changing
from ..._collection.editor import Request
from ..._collection.names import name_of_path
from ..collections import add_collection, note_of_waiting, unknown_members, written_path
from ..messages import for_each_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_collection(parser, is_input=False)
    parser.add_argument("old", metavar="OLD", help="a member's name or stem")
    parser.add_argument("new", metavar="NEW", help="its whole new name")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no notes")


def run(arguments: argparse.Namespace) -> int:
    path, old, new = written_path(arguments), arguments.old, arguments.new

    def rename(name: str) -> None:
        with (
            unknown_members(),
            changing(path, Request(on_wait=note_of_waiting(arguments)), codes=False) as edit,
        ):
            edit.rename(name_of_path(old), name_of_path(new))

    return for_each_file([arguments.file], rename)
