"""Print the bits per base of each FILE: whole, by record, or by the types of its features."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Iterator

from ... import _methods
from ..._analysis.defaults import DEFAULT_LEVEL, DEFAULT_METHOD
from ..._analysis.entropy import Entropy, Meter
from ..._methods.gtac import A_AND_R_VARIABLES
from ..._printing import text_cell
from ..._settings import method_name
from .. import flags, method_flags, reports
from ..memory import held_to
from ..messages import UsageError, say_about

_HEADING = ("file", "group", "bases", "bits_per_base", "method", "kind")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument(
        "--method",
        choices=("auto", *_methods.METHOD_NAMES),
        default=DEFAULT_METHOD,
        help="gtac gives its paper's estimate, the others a real coded size; default: mix",
    )
    method_flags.add_level_flags(parser, default=None)
    groups = parser.add_mutually_exclusive_group()
    groups.add_argument("--per-record", action="store_true", help="a row for each record")
    groups.add_argument(
        "--per-member", action="store_true", help="a row for each member of a collection"
    )
    groups.add_argument(
        "--regions",
        type=flags.InputName,
        metavar="BED|GFF3",
        help="a row for each type of feature, and for the rest",
    )
    parser.add_argument(
        "--types",
        type=lambda text: text.split(","),
        action="extend",
        metavar="TYPE,...",
        help="only these features; CDS sets coding against non-coding",
    )
    flags.add_threads_flag(parser)
    reports.add_report_flags(parser)
    method_flags.add_method_option_flags(parser)
    method_flags.add_option_flags(parser, {"the gtac estimate": [A_AND_R_VARIABLES]})


def run(arguments: argparse.Namespace) -> int:
    if arguments.types and not arguments.regions:
        raise UsageError("--types needs --regions")
    with flags.usage_errors():
        method = method_name(arguments.level or DEFAULT_LEVEL, arguments.method, False)
        options = method_flags.given_method_options(arguments, method)
        if arguments.level is not None:
            options["level"] = arguments.level
        meter = Meter(method, arguments.threads, options)
    heading = [reports.line(*_HEADING)]

    def measure(name: str) -> list[Entropy]:
        source = flags.input_of(name)
        if arguments.regions:
            return meter.by_feature(
                source, arguments.regions, arguments.types, lambda note: say_about(name, note)
            )
        if arguments.per_member:
            return meter.by_member(source)
        return meter.by_record(source) if arguments.per_record else [meter.whole(source)]

    def report(name: str) -> Iterator[bytes]:
        rows = measure(name)
        if arguments.json:
            groups = list(map(dataclasses.asdict, rows))
            yield reports.json_line({"file": name, "method": method, "groups": groups})
            return
        if heading:
            yield heading.pop()
        for row in rows:
            group = "all" if row.group is None else text_cell(row.group)
            bits = "NA" if row.bits_per_base is None else f"{row.bits_per_base:.4f}"
            yield reports.line(text_cell(name), group, row.bases, bits, method, row.kind)

    with held_to(options.get("memory")):
        return reports.write_reports(arguments, report)
