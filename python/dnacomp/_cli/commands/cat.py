"""Write the content of each archive to standard output."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from ..._api.content import holds_collection
from ..._format.frames import read_frames
from ..._io.input import open_input
from ..._read.mending import read_mending
from .. import flags, reports
from ..messages import for_each_file, progress_bar, say_about
from ..streams import standard_output
from . import decompress

if TYPE_CHECKING:
    from ..._format.directory import Directory
    from ..._io.source import PeekableSource
    from ..._pipeline import Progress
    from ..._read.blocks import Content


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

    def read(
        progress: Progress | None, on_mates: Callable[[Directory], object], source: PeekableSource
    ) -> Generator[Content, None, None]:
        if not holds_collection(source):
            # Damage at the start is raised as such, and so can be mended.
            next(read_frames(source))
            raise ValueError("not a collection of mates; create makes one from their files")
        return read_interleaved(source, decoding, progress, on_mates)

    def interleave(name: str) -> None:
        def warn(message: str) -> None:
            if not arguments.quiet:
                say_about(name, f"warning: {message}")

        quiet = arguments.quiet or standard_output().isatty()
        with (
            open_input(flags.input_of(name)) as source,
            reports.opened(None, arguments) as output,
            progress_bar(name, quiet=quiet) as progress,
            closing(
                read_mending(source, partial(read, progress, interleaving_checker(warn)))
            ) as text,
        ):
            for piece in text:
                output.write(piece)

    return for_each_file(flags.input_names(arguments), interleave)
