"""Decode each archive and check every checksum, writing nothing. Silence means intact."""

from __future__ import annotations

import argparse
import os
from contextlib import closing
from pathlib import Path

from ..._io.protected import Inputs
from ..._printing import text_cell
from .. import flags, reports
from ..messages import UsageError, for_each_file, progress_bar
from ..reading import add_reading_arguments, decompressor_of
from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.set_defaults(force=False, rm=False, salvage=False, plain=False)
    parser.add_argument(
        "--against",
        metavar="DIR",
        help="of a collection: name each file of DIR that differs, is missing or is extra",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.against is not None:
        if len(names := flags.input_names(arguments)) > 1:
            raise UsageError("--against is for one collection")
        return for_each_file(names, lambda name: _compare(name, arguments))
    with open(os.devnull, "wb") as nowhere:
        return decompress.decompress_all(arguments, lambda name: nowhere)


def _compare(name: str, arguments: argparse.Namespace) -> None:
    from ..._collection.checking import differences
    from ..._collection.members import MemberReader

    decoding, folder = decompressor_of(arguments).decoding, Path(arguments.against)
    with (
        closing(MemberReader.open(flags.input_of(name), decoding)) as reader,
        progress_bar(name, quiet=arguments.quiet, total=sum(reader.sizes)) as progress,
    ):
        found = differences(reader, folder, Inputs([name]), progress)
    with reports.opened(None, arguments) as output:
        output.write("".join(f"{how}\t{text_cell(file)}\n" for file, how in found.items()).encode())
    if found:
        raise ValueError(f"{folder} does not match it, in {len(found):,} of the names")
