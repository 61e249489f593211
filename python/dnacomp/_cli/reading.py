"""What the commands that decode have in common."""

from __future__ import annotations

from .._api.coding import Decompressor
from .._typing import TYPE_CHECKING
from . import flags

if TYPE_CHECKING:
    import argparse


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    flags.add_coding_flags(parser)
    flags.add_limit_flags(parser)


def decompressor_of(arguments: argparse.Namespace) -> Decompressor:
    return Decompressor(
        arguments.threads,
        arguments.reference,
        getattr(arguments, "max_output_size", None),
        arguments.memory_limit,
    )
