"""Compress the content of each FILE by every method and by gzip, bzip2, xz and zstd."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial

from ..._analysis.compare import Outcome, contenders, trial
from ..._api.content import any_members
from ..._arguments import thread_count
from ..._errors import Error
from ..._io.input import open_input
from ..._methods.options import Choice, Several
from ..._plots.compare import draw_comparison
from ..._records.members import records_by_member
from ..._records.residues import only_dna
from .. import flags, reports

_METHODS = tuple(dict.fromkeys(contender.method for contender in contenders(1)))
_ROW = "{:<17}{:>15}{:>8}{:>11}{:>15}{:>17}  {}"
_HEADING = ("method", "bytes", "ratio", "bits/base", "compress MB/s", "decompress MB/s")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument(
        "--methods",
        type=flags.typed("methods", Several(Choice(_METHODS), len(_METHODS))),
        default=_METHODS,
        metavar="NAME,...",
        help=f"only these of {', '.join(_METHODS)}",
    )
    reports.add_plot_flag(parser, "also draw a chart")
    flags.add_threads_flag(parser, default=1)
    reports.add_report_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        reports.check_plot(arguments)
    everyone = contenders(thread_count(arguments.threads))
    chosen = [contender for contender in everyone if contender.method in arguments.methods]

    def report(name: str) -> Iterator[bytes]:
        with open_input(flags.input_of(name)) as file:
            members = [(member, [b"".join(pieces)]) for member, pieces in any_members(file)]
        records = (one for _, own in records_by_member(members, file.label) for one in own)
        bases = sum(record.count_bases() for record in only_dna(records))
        size = len(content := b"".join(text for _, (text,) in members))
        del members
        title = f"{reports.title(name)}: {size:,} bytes, {bases:,} bases"
        if not arguments.json:
            yield reports.line(title)
            yield reports.line(_ROW.format(*_HEADING, "round trip"))
        outcomes = []
        for contender in chosen:
            outcomes.append(trial(contender, content, bases))
            if not arguments.json:
                yield reports.line(_row(outcomes[-1], size))
        if arguments.json:
            results = [outcome._asdict() for outcome in outcomes]
            yield reports.json_line(
                {"file": name, "size": size, "bases": bases, "results": results}
            )
        if failed := [outcome.label for outcome in outcomes if not outcome.verified]:
            raise Error(f"the round trip failed for {', '.join(failed)}")
        if arguments.plot:
            reports.write_plot(arguments, partial(draw_comparison, title, size, outcomes))

    return reports.write_reports(arguments, report)


def _row(outcome: Outcome, original: int) -> str:
    return _ROW.format(
        outcome.label,
        f"{outcome.size:,}",
        f"{original / outcome.size:.2f}",
        f"{outcome.bits_per_base:.4f}",
        f"{original / outcome.compress_seconds / 1e6:.2f}",
        f"{original / outcome.decompress_seconds / 1e6:.2f}",
        "verified" if outcome.verified else "FAILED",
    )
