"""Print the name and the size in bytes of each member of the collection SET."""

from __future__ import annotations

from ..._collection.layout import open_layout
from ..._printing import text_cell
from ..._typing import TYPE_CHECKING
from .. import flags, reports
from ..collections import add_collection
from ..messages import for_each_file

if TYPE_CHECKING:
    import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_collection(parser, is_input=True)
    reports.add_report_flags(parser, json_per="member")


def run(arguments: argparse.Namespace) -> int:
    def list_members(file: str) -> None:
        store, layout = open_layout(flags.source_of(file))
        store.close()
        line = _json_line if arguments.json else _text_line
        with reports.opened(arguments.output, arguments) as output:
            lines = list(map(line, layout.names, layout.sizes))
            output.write("".join(lines[number] for number in layout.order).encode())

    return for_each_file([arguments.file], list_members)


def _text_line(name: str, size: int) -> str:
    return f"{text_cell(name)}\t{size}\n"


def _json_line(name: str, size: int) -> str:
    import json

    return f'{{"name": {json.dumps(name)}, "size": {size}}}\n'
