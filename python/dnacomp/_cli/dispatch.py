"""Finds the command, runs it, and turns signals and errors into an exit status."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from types import FrameType

from .. import __version__
from .messages import FAILURES, UsageError, report_failure

COMMANDS = {
    "compress": "compress files",
    "decompress": "restore files",
    "cat": "write the content of archives to standard output",
    "test": "check that archives decode",
    "info": "show what archives hold",
    "get": "print regions of an archive, as samtools faidx does",
    "entropy": "print bits per base: of files, records or types of feature",
    "profile": "print or draw the bits along a sequence",
    "repeats": "print local repeats as BED",
    "grammar": "print the grammar of a sequence",
    "distance": "print the compression distances between sequences",
    "compare": "try every method and the general compressors on a file",
}


class _Stopped(BaseException):
    """A signal asks the process to end. Unwinding removes unfinished output."""


def run(words: list[str]) -> int:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        status = _run_command(words)
        # After a failure, the same write would fail and be reported again.
        if not status:
            sys.stdout.flush()
    except _Stopped as stopped:
        return _die_by(stopped.args[0])
    except BrokenPipeError:
        _discard_output()
        return _die_by(signal.SIGPIPE) if hasattr(signal, "SIGPIPE") else 1
    except FAILURES as error:
        report_failure(error)
        status = 1
    if status:
        try:
            sys.stdout.flush()
        except OSError:
            _discard_output()
    return status


def _run_command(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        overview = _overview_parser()
        overview.parse_args(words[:1])
        overview.error("a command is required")
    command = import_module(f".commands.{words[0]}", __package__)
    parser = argparse.ArgumentParser(
        prog=f"dnacomp {words[0]}", description=command.__doc__, allow_abbrev=False
    )
    command.add_arguments(parser)
    # Intermixed parsing lets flags follow file names, but it mishandles "--".
    parse = parser.parse_args if "--" in words else parser.parse_intermixed_args
    try:
        status: int = command.run(parse(words[1:]))
    except UsageError as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    return status


def _overview_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dnacomp",
        description="Lossless compression of DNA, and measures of its information content.",
        epilog="Run 'dnacomp COMMAND --help' for a command's flags.",
    )
    parser.add_argument("-V", "--version", action="version", version=f"dnacomp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _stop(number: int, frame: FrameType | None) -> None:
    raise _Stopped(number)


def _die_by(number: int) -> int:
    """Ends by the signal itself, so that a calling shell knows and no thread is waited for."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number


def _discard_output() -> None:
    """Keeps the interpreter from failing again when it flushes on exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
