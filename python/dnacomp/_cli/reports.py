"""Where the analysis commands write: standard output, a file, or a picture."""

from __future__ import annotations

import argparse
import errno
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._io.output import Output, open_output
from . import flags
from .messages import UsageError, for_each_file, printable

if TYPE_CHECKING:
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
    target = None if arguments.output in (None, "-") else arguments.output
    is_empty, is_watched = True, target is None and sys.stdout.isatty()

    def write(name: str) -> None:
        nonlocal is_empty
        for piece in report(name):
            output.write(piece)
            is_empty = False
            if is_watched:
                output.flush()
        output.flush()

    with suppress(_NothingToKeepError), opened(target, arguments) as output:
        if (status := for_each_file(names, write)) and is_empty:
            raise _NothingToKeepError
    return status


def line(*cells: object) -> bytes:
    return ("\t".join(map(str, cells)) + "\n").encode()


def json_line(report: dict[str, Any]) -> bytes:
    return line(json.dumps(report))


def track_name(record: str | None, file: str) -> str:
    """The first column of BED and bedGraph. A sequence without a name takes its file's."""
    if not record:
        from .._io.compressed import uncompressed_name

        path = Path("stdin" if file == "-" else file.removesuffix(".dnac"))
        record = "_".join(uncompressed_name(path).stem.split())
    return printable(record)


def title(file: str) -> str:
    return printable("stdin" if file == "-" else os.path.basename(file))


def add_plot_flag(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--plot", metavar="PICTURE", help=f"{meaning}, as .png or .svg")


def check_plot(arguments: argparse.Namespace) -> None:
    """Finds what would stop the picture, before the work for it is done."""
    if Path(arguments.plot).suffix.lower() not in _PICTURE_SUFFIXES:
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

    picture = render(draw, Path(arguments.plot).suffix.lower()[1:])
    with opened(arguments.plot, arguments) as output:
        output.write(picture)


@contextmanager
def opened(name: str | None, arguments: argparse.Namespace) -> Iterator[Output]:
    if name is not None and os.path.isfile(name):
        others = (getattr(arguments, flag, None) for flag in ("regions", "reference"))
        for source in filter(None, (*arguments.files, *others)):
            if os.path.isfile(source) and os.path.samefile(source, name):
                raise OSError(errno.EINVAL, "the output is an input file", name)
    target = sys.stdout.buffer if name is None else Path(name)
    with open_output(target, force=arguments.force, like=None, sync=False) as output:
        yield output
