"""Print the grammar that Sequitur or GTAC infers for the A, C, G and T of each FILE."""

from __future__ import annotations

import argparse
import dataclasses
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..._analysis.grammar import MAX_BASES, METHODS, Grammar, Token, grammar_maker, options_of
from ..._analysis.sequence import read_bases
from ..._errors import LimitError
from ..._printing import printable
from .. import flags, method_flags, reports
from ..messages import UsageError

_MAX_RULES_DRAWN = 500
_MAX_SYMBOLS_IN_LABEL = 24

_STREAM_HELP = "print this symbol stream in place of the rules; pruning weighs its costs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument("--method", choices=METHODS, default="sequitur", help="default: sequitur")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="one JSON object per file and line")
    form.add_argument(
        "--graphviz", action="store_true", help=f"a graph of at most {_MAX_RULES_DRAWN} rules"
    )
    parser.add_argument("--summary", action="store_true", help="only the statistics")
    by_method = {
        method: [
            option._replace(help=_STREAM_HELP) if option.name == "stream" else option
            for option in options_of(method)
        ]
        for method in METHODS
    }
    method_flags.add_option_flags(parser, by_method)


def run(arguments: argparse.Namespace) -> int:
    if arguments.graphviz and arguments.summary:
        raise UsageError("--summary does not go with --graphviz")
    with flags.usage_errors():
        options = method_flags.given_options(arguments, options_of(arguments.method))
        make = grammar_maker(arguments.method, options)

    def show(name: str) -> Iterator[bytes]:
        found = make(read_bases(flags.input_of(name), MAX_BASES))
        if arguments.graphviz:
            yield reports.line("\n".join(_graph(found)))
            return
        report: dict[str, Any] = {"file": name, "method": arguments.method}
        report["statistics"] = dataclasses.asdict(found.statistics)
        if not arguments.summary:
            if "stream" in options:
                report["stream"] = found.stream(options["stream"])
            else:
                report["rules"] = dict(found.rules)
        yield reports.line(json.dumps(report) if arguments.json else "\n".join(_text(report)))

    return reports.write_reports(arguments, show)


def _text(report: dict[str, Any]) -> Iterator[str]:
    yield printable(report["file"])
    yield f"  {'method':<16}{report['method']}"
    for name, value in report["statistics"].items():
        spelled = f"{value:.4f} bits per base" if name == "entropy" else f"{value:,}"
        yield f"  {name.replace('_', ' '):<16}{spelled}"
    for rule, side in report.get("rules", {}).items():
        yield f"{rule} -> {' '.join(side)}"
    if "stream" in report:
        yield " ".join(map(_spelled, report["stream"]))


def _spelled(token: Token) -> str:
    return token if isinstance(token, str) else f"({','.join(map(str, token))})"


def _graph(found: Grammar) -> Iterator[str]:
    """A box for each rule, and an edge to each rule that it uses: dashed for a complement."""
    if (count := found.statistics.productions) > _MAX_RULES_DRAWN:
        raise LimitError(
            f"the grammar has {count:,} rules and --graphviz draws at most {_MAX_RULES_DRAWN}; "
            "give a shorter sequence, or --prune with a higher --prune-offset"
        )
    yield "digraph grammar {"
    yield "  node [shape=box];"
    for rule, side in found.rules.items():
        label = " ".join(side[:_MAX_SYMBOLS_IN_LABEL])
        if len(side) > _MAX_SYMBOLS_IN_LABEL:
            label += f" ... ({len(side):,} symbols)"
        yield f'  {rule} [label="{rule} -> {label}"];'
        for symbol, uses in Counter(side).items():
            if (used := symbol.removesuffix("'")) in found.rules:
                style = "solid" if used == symbol else "dashed"
                yield f'  {rule} -> {used} [style={style}, label="{uses if uses > 1 else ""}"];'
    yield "}"
