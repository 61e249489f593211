"""Runs one transfer for each file that a command names."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from .._api.transfer import Transfer
from .._io.protected import Written
from . import flags
from .messages import UsageError, counter, for_each_file, progress_bar, report_failure, say_about

if TYPE_CHECKING:
    from .._api.batch.worker import Compression
    from .._api.coding import Compressor


def transfer_all(
    arguments: argparse.Namespace,
    names: Sequence[str],
    target_of: Callable[[str], Path | BinaryIO | None],
    run: Callable[[str, Transfer], Path | None],
) -> int:
    new_transfer = _transfer_maker(arguments)

    def transfer(name: str) -> None:
        source, target = flags.input_of(name), target_of(name)
        notes: list[str] = []
        # A bar would be mixed into output that goes to the terminal.
        on_screen = target is not None and not isinstance(target, Path) and target.isatty()
        with progress_bar(name, quiet=arguments.quiet or on_screen) as progress:
            run(name, new_transfer(source, target, progress=progress, note=notes.append))
        for note in () if arguments.quiet else notes:
            say_about(name, note)

    return for_each_file(names, transfer)


def transfer_on_cluster(
    arguments: argparse.Namespace,
    names: Sequence[str],
    compression: Compression,
    compressor: Compressor,
) -> int:
    from .._api.batch.caller import RemoteBatch
    from . import cluster

    if arguments.stdout or "-" in (*names, arguments.output):
        raise UsageError("--scheduler works from files to files, not with standard input or output")
    new_transfer, target = _transfer_maker(arguments), flags.output_of(arguments, names[0])
    notes: list[tuple[str, str]] = []

    def note(name: str, message: str) -> None:
        notes.append((name, message))

    transfers = [new_transfer(Path(name), target, note=partial(note, name)) for name in names]
    status = 0
    with (
        cluster.connect(arguments.scheduler, quiet=arguments.quiet) as executor,
        closing(
            RemoteBatch(executor, compression, compressor, arguments.reference).run(transfers)
        ) as done,
        counter(len(names), quiet=arguments.quiet) as bar,
    ):
        for number, outcome in done:
            bar.clear()
            while notes and not arguments.quiet:
                say_about(*notes.pop(0))
            if isinstance(outcome, Exception):
                report_failure(outcome, names[number])
                status = 1
            bar.update(1)
    return status


def _transfer_maker(arguments: argparse.Namespace) -> Callable[..., Transfer]:
    """`Transfer`, with the arguments that all transfers of one command share."""
    return partial(
        Transfer,
        force=arguments.force,
        remove=arguments.rm,
        inputs=arguments.protected,
        written=Written(),
        totals=getattr(arguments, "totals", None),
    )
