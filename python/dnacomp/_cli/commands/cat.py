"""Write the content of each archive to standard output."""

from __future__ import annotations

import argparse

from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    decompress.add_reading_arguments(parser)
    parser.set_defaults(output=None, stdout=True, force=False, rm=False, salvage=False)


run = decompress.run
