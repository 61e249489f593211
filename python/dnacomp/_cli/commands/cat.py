"""Write the content of each archive to standard output."""

from __future__ import annotations

from contextlib import closing

from ..._api.content import holds_collection
from ..._io.input import open_input
from ..._io.output import open_output
from ..._notes import note
from ..._typing import TYPE_CHECKING
from .. import flags
from ..messages import for_each_file, progress_bar
from ..reading import add_reading_arguments, decompressor_of
from ..streams import standard_output

if TYPE_CHECKING:
    import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument(
        "--interleave",
        action="store_true",
        help="of a collection of mates: each read and then its mates, as aligners take them",
    )


def run(arguments: argparse.Namespace) -> int:
    names, decompressor = flags.input_names(arguments), decompressor_of(arguments)
    if arguments.interleave:
        from ..._collection.samples import interleaving_checker

        # One for all the collections, since an aligner sees one stream.
        checker = interleaving_checker(_warn)

    def write(name: str) -> None:
        # A bar would be mixed into output that goes to the terminal.
        quiet = arguments.quiet or standard_output().isatty()
        with (
            open_input(flags.source_of(name)) as source,
            open_output(standard_output(), arguments.protected) as output,
            progress_bar(name, quiet=quiet) as progress,
        ):
            content = decompressor.content(source, progress)
            if arguments.interleave:
                from ..._collection.sequential import read_interleaved

                if not holds_collection(source):
                    raise ValueError("not a collection of mates; create makes one from their files")
                content = read_interleaved(source, decompressor.decoding, progress, checker, _warn)
            with closing(content):
                for piece in content:
                    output.write(piece)

    return for_each_file(names, write)


def _warn(text: str) -> None:
    note("stdout", f"warning: {text}", is_warning=True)
