"""Finds the command, runs it, and turns signals and errors into an exit status."""

from __future__ import annotations

import _signal as signal  # type: ignore[import-not-found]
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from .. import _notes
from .._errors import FAILURES
from .._io.descriptors import file_status
from . import streams
from .inputs import named_inputs
from .messages import UsageError, note_printer, report_failure
from .quick_parser import QuickParser

COMMANDS = {
    "compress": "compress files",
    "decompress": "restore files",
    "cat": "write the content of archives to standard output",
    "test": "check that archives decode",
    "info": "show what archives hold",
    "get": "print regions of an archive, as samtools faidx does",
    "reads": "print the reads of a sample, or a part of them, for an aligner",
    "mount": "show archives as plain files, which any program can read",
    "create": "store many genomes, or the mates of a run, in one archive: a collection",
    "add": "append files to a collection",
    "list": "print the members of a collection",
    "extract": "restore the members of a collection",
    "remove": "remove members from a collection",
    "rename": "give a member of a collection a new name",
    "repair": "mend a damaged archive from its recovery data, or give it such data",
    "entropy": "print bits per base: of files, records or types of feature",
    "profile": "print or draw the bits along a sequence",
    "repeats": "print local repeats as BED",
    "grammar": "print the grammar of a sequence",
    "distance": "print the compression distances between sequences",
    "compare": "try every method and the general compressors on a file",
    "completion": "print a script that completes commands and flags",
}
_GROUP_TITLES = {
    "compress": "files",
    "get": "reading in place",
    "create": "collections",
    "entropy": "analysis",
    "completion": "the shell",
}
_QUICK_COMMANDS = ("cat", "get", "list")


class _Stopped(BaseException):
    """A signal asks the process to end. Unwinding removes unfinished output."""


def run(words: list[str]) -> int:
    streams.occupy_closed_descriptors()
    try:
        return _run_command(words)
    except _Stopped as stopped:
        return _die_by(stopped.args[0])
    except BrokenPipeError:
        return _die_by(signal.SIGPIPE) if hasattr(signal, "SIGPIPE") else 1
    except FAILURES as error:
        report_failure(error)
        return 1


def _run_command(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        from .parser import overview_parser

        overview = overview_parser(COMMANDS, _GROUP_TITLES)
        overview.parse_args(words[:1])
        streams.write_message(f"{overview.format_help()}\ndnacomp: error: a command is required\n")
        sys.exit(2)
    command = __import__(f"{__package__}.commands.{words[0]}", fromlist=["run"])
    if not gc.isenabled():
        gc.freeze()
        gc.enable()
    arguments = None
    if words[0] in _QUICK_COMMANDS:
        command.add_arguments(quick := QuickParser())
        arguments = quick.parse_words(words[1:])
    if arguments is None:
        from .parser import Parser

        name = f"dnacomp {words[0]}"
        parser = Parser(words, prog=name, description=command.__doc__, allow_abbrev=False)
        command.add_arguments(parser)
        arguments = parser.parse_words(words[1:])
    arguments.protected = named_inputs(arguments)
    # After `>> input 2>&1`, even the refusal would be appended to the input.
    if file_status(sys.stderr) in arguments.protected:
        streams.silence_messages()
    _notes.listener = note_printer(quiet=getattr(arguments, "quiet", False))
    try:
        with _stopping_on_signals():
            status: int = command.run(arguments)
    except UsageError as error:
        streams.write_message(f"dnacomp {words[0]}: error: {error}\n")
        sys.exit(2)
    finally:
        _notes.listener = None
    return status


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    received: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        received.append(number)
        raise _Stopped(number)

    numbers = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP"))
    before = {
        number: signal.signal(number, stop)
        for number in numbers
        if number is not None and signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        # An import that a signal interrupts may turn `_Stopped` into another exception.
        if received:
            raise _Stopped(received[0])


def _die_by(number: int) -> int:
    """Ends by the signal itself, so that a calling shell knows and no thread is waited for."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number
