"""Print the compression distance between every two FILEs, or the records of a single FILE.

It runs from 0, for the same bases on either strand, to 1, for nothing in common.
"""

from __future__ import annotations

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from ..._analysis.defaults import DEFAULT_LEVEL
from ..._analysis.distance import distance_matrix, member_bases, record_bases, whole_bases
from ..._bases import Bases
from ..._levels import MIX_LEVELS
from .. import cluster, flags, method_flags, reports
from ..matrices import FORMATS, matrix_lines
from ..messages import UsageError, counter, for_each_file


class _Row(NamedTuple):
    file: str
    record: str | None
    bases: Bases


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    rows = parser.add_mutually_exclusive_group()
    rows.add_argument(
        "--per-record", action="store_true", help="a row for each record of every FILE"
    )
    rows.add_argument(
        "--per-member", action="store_true", help="a row for each member of a collection"
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="default: tsv; phylip-strict cuts names to 10 characters, as PHYLIP itself needs",
    )
    method_flags.add_level_flags(parser, default=DEFAULT_LEVEL, lowest=min(MIX_LEVELS))
    flags.add_threads_flag(parser)
    reports.add_report_flags(parser, json_per="matrix")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or notes")
    cluster.add_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    files = flags.input_names(arguments)
    if files.count("-") > 1:
        raise UsageError("standard input can be read only once")
    if arguments.json and arguments.format:
        raise UsageError("--json does not go with --format")
    rows: list[_Row] = []

    def read(file: str) -> None:
        source = flags.input_of(file)
        if arguments.per_member:
            rows.extend(_Row(file, member, bases) for member, bases in member_bases(source))
        elif arguments.per_record or len(files) == 1:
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
        output = stack.enter_context(reports.opened(arguments.output, arguments))
        with counter(100, quiet=arguments.quiet) as bar:
            matrix = distance_matrix(
                [row.bases for row in rows],
                arguments.level,
                arguments.threads,
                executor,
                lambda done: bar.update(done - bar.n),
            )
        form = "json" if arguments.json else arguments.format or "tsv"
        for line in matrix_lines(form, _names(rows), (row.tolist() for row in matrix)):
            output.write(reports.line(line))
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
