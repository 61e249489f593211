"""Runs one transfer for each file that a command names."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO

from .._api.transfer import Transfer
from . import flags
from .reporting import for_each_file, progress_bar, say_about


def transfer_all(
    arguments: argparse.Namespace,
    names: Sequence[str],
    target_of: Callable[[str], Path | BinaryIO | None],
    run: Callable[[str, Transfer], Path | None],
) -> int:
    written: set[Path] = set()

    def transfer(name: str) -> None:
        source, target = flags.input_of(name), target_of(name)
        notes: list[str] = []
        # A bar would be drawn into the text.
        on_screen = target is not None and not isinstance(target, Path) and target.isatty()
        with progress_bar(name, quiet=arguments.quiet or on_screen) as progress:
            force, remove = arguments.force, arguments.rm
            path = run(
                name, Transfer(source, target, force, remove, progress, notes.append, written)
            )
        if path is not None:
            written.add(path.resolve())
        for note in () if arguments.quiet else notes:
            say_about(name, note)

    return for_each_file(names, transfer)
