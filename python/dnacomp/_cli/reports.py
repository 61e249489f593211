"""Where the commands that print text write: standard output, a file, or a picture."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress

from .._errors import FAILURES
from .._io.output import Output, open_output, output_path
from .._printing import printable
from .._typing import TYPE_CHECKING, Any
from . import flags
from .messages import UsageError, report_failure
from .streams import standard_output

if TYPE_CHECKING:
    import argparse

    from matplotlib.figure import Figure

_PICTURE_SUFFIXES = (".png", ".svg")


class _NothingToKeepError(Exception):
    """Every input failed, so no file is made or replaced."""


def add_report_flags(parser: argparse.ArgumentParser, *, json_per: str = "file") -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument("-f", "--force", action="store_true", help="overwrite existing files")
    parser.add_argument(
        "--json", action="store_true", help=f"one JSON object per {json_per} and line"
    )


def write_reports(arguments: argparse.Namespace, report: Callable[[str], Iterable[bytes]]) -> int:
    """Writes the report on each input, and returns an exit status."""
    names = flags.input_names(arguments)
    target = getattr(arguments, "output", None)
    status, is_empty = 0, True
    with suppress(_NothingToKeepError), opened(target, arguments) as output:
        for name in names:
            try:
                for piece in report(name):
                    output.write(piece)
                    is_empty = False
            except FAILURES as error:
                # If the output failed, `flush` raises again. Only a bad input is passed over.
                output.flush()
                report_failure(error, name)
                status = 1
            output.flush()
        if status and is_empty:
            raise _NothingToKeepError
    return status


def line(*cells: object) -> bytes:
    return ("\t".join(map(str, cells)) + "\n").encode()


def json_line(report: dict[str, Any]) -> bytes:
    import json

    return line(json.dumps(report))


def track_name(record: str | None, file: str) -> str:
    """The first column of BED and bedGraph. A sequence without a name takes its file's name."""
    if not record:
        from pathlib import Path

        from .._io.compressed import uncompressed_name

        path = Path("stdin" if file == "-" else file.removesuffix(".dnac"))
        record = "_".join(uncompressed_name(path).stem.split())
    return printable(record)


def title(file: str) -> str:
    return printable("stdin" if file == "-" else os.path.basename(file))


def add_plot_flag(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--plot", metavar="PICTURE", help=f"{meaning}, as .png or .svg")


def check_plot(arguments: argparse.Namespace) -> None:
    """Raises now whatever would keep the picture from being written after the work is done."""
    if os.path.splitext(arguments.plot)[1].lower() not in _PICTURE_SUFFIXES:
        raise UsageError("the name for --plot must end in .png or .svg")
    if len(arguments.files) > 1:
        raise UsageError("--plot takes one input")
    if arguments.output and os.path.realpath(arguments.output) == os.path.realpath(arguments.plot):
        raise UsageError("-o and --plot name the same file")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ValueError(
            "--plot needs matplotlib, which is dnacomp's extra 'plot': pip install matplotlib"
        ) from None
    with suppress(_NothingToKeepError), opened(arguments.plot, arguments):
        raise _NothingToKeepError


def write_plot(arguments: argparse.Namespace, draw: Callable[[Figure], None]) -> None:
    from .._plots.canvas import render

    picture = render(draw, os.path.splitext(arguments.plot)[1].lower()[1:])
    with opened(arguments.plot, arguments) as output:
        output.write(picture)


def opened(name: str | None, arguments: argparse.Namespace) -> AbstractContextManager[Output]:
    """Opens the file `name`, or standard output for `None` and "-", unless it is an input."""
    return open_output(
        standard_output() if name is None or name == "-" else output_path(name),
        arguments.protected,
        force=getattr(arguments, "force", False),
        threads=getattr(arguments, "threads", None),
    )
