"""What the commands on collections have in common."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._io.descriptors import file_status
from .._io.output import output_path
from .._io.protected import Inputs
from .._io.urls import is_url
from .._typing import TYPE_CHECKING
from .inputs import InputName
from .messages import UsageError, say_about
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
    if is_url(arguments.file):
        raise UsageError("a collection at a URL can only be read")
    # After `2>> SET`, any message would damage the collection.
    if file_status(sys.stderr) in Inputs([arguments.file]):
        silence_messages()
    return output_path(arguments.file)


def note_of_waiting(arguments: argparse.Namespace) -> Callable[[], None]:
    """What a command that changes the file does before it waits for the file's lock."""

    def on_wait() -> None:
        if not arguments.quiet:
            say_about(arguments.file, "waiting for another writer to finish")

    return on_wait


@contextmanager
def unknown_members() -> Iterator[None]:
    """Turns the `KeyError` of an unknown member into a failure that commands report."""
    try:
        yield
    except KeyError as error:
        raise ValueError(error.args[0]) from None
