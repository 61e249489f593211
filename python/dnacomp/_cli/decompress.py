"""Restore each FILE.dnac as FILE. Inputs are kept."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from .._api.coding import Decompressor
from .._api.transfer import Transfer, content_name
from . import flags
from .reporting import for_each_file, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    flags.add_output_flags(parser)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    flags.add_coding_flags(parser)
    flags.add_limit_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    flags.check_output_flags(arguments)
    return decompress_all(arguments, lambda name: flags.output_of(arguments, name, content_name))


def decompress_all(
    arguments: argparse.Namespace, target_of: Callable[[str], Path | BinaryIO]
) -> int:
    decompressor = Decompressor(
        arguments.threads, arguments.reference, arguments.max_output_size, arguments.memory_limit
    )

    def decompress(name: str) -> None:
        target = target_of(name)
        # A bar would be drawn into the text.
        on_screen = not isinstance(target, Path) and target.isatty()
        with progress_bar(name, quiet=arguments.quiet or on_screen) as progress:
            source = flags.input_of(name)
            transfer = Transfer(source, target, arguments.force, arguments.rm, progress)
            transfer.decompress(decompressor)

    return for_each_file(flags.input_names(arguments), decompress)
