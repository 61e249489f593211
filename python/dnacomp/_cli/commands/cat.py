"""Write the content of each archive to standard output."""

from __future__ import annotations

import argparse
from contextlib import closing

from ..._api.content import holds_collection
from ..._io.input import open_input
from .. import flags, reports
from ..messages import for_each_file, progress_bar, say_about
from ..streams import standard_output
from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    decompress.add_reading_arguments(parser)
    parser.set_defaults(output=None, stdout=True, force=False, rm=False, salvage=False)
    parser.add_argument(
        "--interleave",
        action="store_true",
        help="of a collection of mates: each read and then its mates, as aligners take them",
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.interleave:
        return decompress.run(arguments)
    from ..._collection.samples import interleaving_checker
    from ..._collection.sequential import read_interleaved

    decoding = decompress.decompressor_of(arguments).decoding

    def interleave(name: str) -> None:
        def warn(message: str) -> None:
            if not arguments.quiet:
                say_about(name, f"warning: {message}")

        quiet = arguments.quiet or standard_output().isatty()
        with (
            open_input(flags.input_of(name)) as source,
            reports.opened(None, arguments) as output,
            progress_bar(name, quiet=quiet) as progress,
        ):
            if not holds_collection(source):
                raise ValueError("not a collection of mates; create makes one from their files")
            with closing(
                read_interleaved(source, decoding, progress, interleaving_checker(warn))
            ) as text:
                for piece in text:
                    output.write(piece)

    return for_each_file(flags.input_names(arguments), interleave)
