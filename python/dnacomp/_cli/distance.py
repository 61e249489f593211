"""Print the compression distance between every two FILEs, or the records of a single FILE.

It runs from 0, for the same bases on either strand, to 1, for nothing in common.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from .._analysis.distance import distance_matrix, record_bases, whole_bases
from .._bases import Bases
from .._io.output import Output
from .._levels import DEFAULT_LEVEL
from .._methods.options import Integer
from . import cluster, flags
from .counter import counter
from .matrices import FORMATS, matrix_lines
from .reporting import UsageError, for_each_file


class _Row(NamedTuple):
    file: str
    record: str | None
    bases: Bases


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument(
        "--per-record", action="store_true", help="a row for each record of every FILE"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument(
        "--format",
        choices=FORMATS,
        help="default: tsv; phylip-strict cuts names to 10 characters, as PHYLIP itself needs",
    )
    form.add_argument(
        "--json", dest="format", action="store_const", const="json", help="one JSON object"
    )
    parser.add_argument(
        "--level",
        type=flags.typed("level", Integer(1, 9)),
        default=DEFAULT_LEVEL,
        metavar="N",
        help=f"up to 9, which is slowest and sees most distant kinship; default: {DEFAULT_LEVEL}",
    )
    parser.add_argument(
        "-T",
        "--threads",
        type=flags.typed("threads", Integer(0)),
        metavar="N",
        help="default: all cores",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or notes")
    cluster.add_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    files = flags.input_names(arguments)
    if files.count("-") > 1:
        raise UsageError("standard input can be read only once")
    rows: list[_Row] = []

    def read(file: str) -> None:
        source = sys.stdin.buffer.read() if file == "-" else Path(file)
        if arguments.per_record or len(files) == 1:
            rows.extend(_Row(file, record, bases) for record, bases in record_bases(source))
        else:
            rows.append(_Row(file, None, whole_bases(source)))

    with ExitStack() as stack:
        executor = None
        if arguments.scheduler is not None:
            connection = cluster.connect(arguments.scheduler, quiet=arguments.quiet)
            executor = stack.enter_context(connection)
        # A matrix with a row missing could pass for a whole one.
        if status := for_each_file(files, read):
            return status
        bar = stack.enter_context(counter(100, quiet=arguments.quiet))
        sequences = [row.bases for row in rows]
        matrix = distance_matrix(
            sequences,
            arguments.level,
            arguments.threads,
            executor,
            lambda done: bar.update(done - bar.n),
        )

    output = Output(sys.stdout.buffer, "stdout")
    values = (row.tolist() for row in matrix)
    for line in matrix_lines(arguments.format or "tsv", _names(rows), values):
        output.write(f"{line}\n".encode())
    return 0


def _names(rows: list[_Row]) -> list[str]:
    """The shortest kind of name that tells the rows apart."""
    paths = {row.file: "stdin" if row.file == "-" else row.file for row in rows}
    files = {file: Path(path).name for file, path in paths.items()}
    if len(set(files.values())) < len(files):
        files = paths
    names = [row.record or files[row.file] for row in rows]
    if len(set(names)) == len(names) or len(files) == 1:
        return names
    return [files[row.file] + (f":{row.record}" if row.record else "") for row in rows]
