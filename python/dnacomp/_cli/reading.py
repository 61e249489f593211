"""What the commands that decode have in common."""

from __future__ import annotations

from .._api.coding import Decompressor
from .._methods.options import Size
from .._typing import TYPE_CHECKING
from . import flags

if TYPE_CHECKING:
    import argparse


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    flags.add_coding_flags(parser)
    flags.add_limit_flags(parser)


def add_random_access_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--memory-limit",
        type=flags.typed("--memory-limit", Size(0)),
        metavar="SIZE",
        help="keep what is decoded within this, and refuse a block that needs more",
    )
    flags.add_coding_flags(parser)


def decompressor_of(
    arguments: argparse.Namespace, kind: type[Decompressor] = Decompressor
) -> Decompressor:
    return kind(
        arguments.threads,
        arguments.reference,
        getattr(arguments, "max_output_size", None),
        arguments.memory_limit,
    )
