"""Restore each FILE.dnac as FILE. Inputs are kept. An OUT such as x.gz is compressed."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ..._api.transfer import Transfer
from ..._errors import damaged
from .. import flags
from ..messages import UsageError, say_about
from ..reading import add_reading_arguments, decompressor_of
from ..transfers import transfer_all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    flags.add_output_flags(parser)
    parser.add_argument(
        "--plain", action="store_true", help="of an exact archive: the content, not the gzip file"
    )
    parser.add_argument(
        "--salvage",
        action="store_true",
        help="write what is intact in a damaged archive, and list the bytes lost",
    )


def run(arguments: argparse.Namespace) -> int:
    flags.check_output_flags(arguments)
    if arguments.salvage and arguments.rm:
        raise UsageError("--salvage keeps its input, so it does not go with --rm")
    return decompress_all(arguments, lambda name: flags.output_of(arguments, name))


def decompress_all(
    arguments: argparse.Namespace, target_of: Callable[[str], Path | BinaryIO | None]
) -> int:
    decompressor = decompressor_of(arguments)

    def decompress(name: str, transfer: Transfer) -> Path | None:
        return transfer.decompress(decompressor, plain=arguments.plain)

    def salvage(name: str, transfer: Transfer) -> Path | None:
        from ..._read.salvage import Damage

        damage = Damage()
        path = transfer.decompress(decompressor, damage)
        if not damage.is_found:
            return path
        losses = damage.losses()
        for archive, start, end in losses:
            span = f"from {start} to the end" if end is None else f"{start} to {end - 1}"
            say_about(name, f"lost bytes {span}" + (f" of archive {archive}" * (archive > 1)))
        raise damaged(
            "the rest was salvaged" if losses else "every block that it holds was salvaged"
        )

    action = salvage if arguments.salvage else decompress
    return transfer_all(arguments, flags.input_names(arguments), target_of, action)
