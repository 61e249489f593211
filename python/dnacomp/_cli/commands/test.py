"""Decode each archive and check every checksum, writing nothing. Silence means intact."""

from __future__ import annotations

import argparse
import os

from ..reading import add_reading_arguments
from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.set_defaults(force=False, rm=False, salvage=False)


def run(arguments: argparse.Namespace) -> int:
    with open(os.devnull, "wb") as nowhere:
        return decompress.decompress_all(arguments, lambda name: nowhere)
