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
    parser.add_argument(
        "--md5",
        action="store_true",
        help="the MD5 of what extract would write, as md5sum prints it",
    )
    flags.add_coding_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    def list_members(file: str) -> None:
        store, layout = open_layout(flags.source_of(file))
        store.close()
        line = _json_line if arguments.json else _text_line
        with reports.opened(arguments.output, arguments) as output:
            lines = list(map(line, layout.names, layout.sizes))
            output.write("".join(lines[number] for number in layout.order).encode())

    def list_md5s(file: str) -> None:
        from contextlib import closing
        from itertools import starmap

        from ..._api.coding import Decompressor
        from ..._collection.delivered import Files
        from ..._collection.members import MemberReader

        decoding = Decompressor(arguments.threads, arguments.reference, None, None).decoding
        with closing(MemberReader.open(flags.input_of(file), decoding)) as reader:
            files = Files(reader, plain=False)
            md5s = files.md5s()
            rows = ((reader.names[n], files.size(n), md5s[n]) for n in reader.order)
            lines = starmap(_md5_json_line if arguments.json else _md5sum_line, rows)
            with reports.opened(arguments.output, arguments) as output:
                output.write("".join(lines).encode(errors="surrogateescape"))

    return for_each_file([arguments.file], list_md5s if arguments.md5 else list_members)


def _md5sum_line(name: str, size: int, md5: str) -> str:
    """A backslash before the line tells md5sum that the name has escapes."""
    escaped = name.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r")
    return "\\" * (escaped != name) + f"{md5}  {escaped}\n"


def _md5_json_line(name: str, size: int, md5: str) -> str:
    import json

    return json.dumps({"name": name, "size": size, "md5": md5}) + "\n"


def _text_line(name: str, size: int) -> str:
    return f"{text_cell(name)}\t{size}\n"


def _json_line(name: str, size: int) -> str:
    import json

    return f'{{"name": {json.dumps(name)}, "size": {size}}}\n'
