"""What the commands on collections have in common."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .._io.descriptors import file_status
from .._io.output import output_path
from .._io.protected import Inputs
from .._typing import TYPE_CHECKING
from .inputs import InputName
from .messages import UsageError
from .streams import silence_messages

if TYPE_CHECKING:
    import argparse
    from pathlib import Path


def add_collection(parser: argparse.ArgumentParser, *, is_input: bool) -> None:
    parser.add_argument(
        "file", type=InputName if is_input else str, metavar="SET", help="the collection"
    )


def written_path(arguments: argparse.Namespace) -> Path:
    if arguments.file == "-":
        raise UsageError("a collection is written to a file, not to standard output")
    # After `2>> SET`, any message would damage the collection.
    if file_status(sys.stderr) in Inputs([arguments.file]):
        silence_messages()
    return output_path(arguments.file)


@contextmanager
def unknown_members() -> Iterator[None]:
    """Turns the `KeyError` of an unknown member into a failure that commands report."""
    try:
        yield
    except KeyError as error:
        raise ValueError(error.args[0]) from None
