"""Print the bits along each FILE as bedGraph, or draw them."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from ..._analysis.defaults import DEFAULT_LEVEL
from ..._analysis.profile import Batch, Bits, Profiler, batches
from ..._levels import MIX_LEVELS
from ..._methods.options import Integer
from ..._native import profile as native
from ..._plots.profile import ProfilePlot
from ..._printing import printable
from .. import flags, method_flags, reports

_DEFAULT_WINDOW_BASES = 100
_WINDOWS_PER_WRITE = 1 << 14
_POSITIONS_PER_WRITE = 1 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument(
        "--window",
        type=flags.typed("window", Integer(1, 1 << 32)),
        metavar="N",
        help=f"the mean of every N positions, or 1 for each base; default: {_DEFAULT_WINDOW_BASES},"
        " and in a picture what suits its width",
    )
    reports.add_plot_flag(parser, "draw the profile from both ends, and print it only with -o")
    method_flags.add_level_flags(parser, default=DEFAULT_LEVEL, lowest=min(MIX_LEVELS))
    parser.add_argument(
        "--reverse", action="store_true", help="read the other strand, from the end"
    )
    parser.add_argument(
        "--fast",
        action="store_true",
        help="read stretches side by side; the full cost may then fall on any copy of a repeat",
    )
    parser.add_argument(
        "--reference",
        type=flags.InputName,
        metavar="FA",
        help="a genome that counts as already read",
    )
    flags.add_threads_flag(parser)
    reports.add_report_flags(parser, json_per="record")


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        reports.check_plot(arguments)
    profiler = Profiler(arguments.level, arguments.reference, arguments.fast, arguments.threads)
    window = arguments.window or _DEFAULT_WINDOW_BASES
    prints = arguments.output or arguments.json or not arguments.plot

    def track(name: str, batch: Batch, plot: ProfilePlot | None) -> Iterator[bytes]:
        if plot is not None:
            plot.add_records([printable(record or "") for record in batch.names], batch.lengths)
            other = not arguments.reverse
            plot.add_bits(profiler.bits(batch.residues, reverse=other), reverse=other)
        whole = profiler.bits(batch.residues, reverse=arguments.reverse)
        if plot is not None:
            plot.add_bits(whole, reverse=arguments.reverse)
        for record, bits in batch.by_record(whole) if prints else ():
            if arguments.json:
                intervals = native.intervals(bits.data.cast("B"), window) if len(bits) else []
                yield reports.json_line({"file": name, "record": record, "intervals": intervals})
            else:
                yield from _bedgraph(reports.track_name(record, name), bits, window)

    def report(name: str) -> Iterator[bytes]:
        plot = None
        if arguments.plot:
            plot = ProfilePlot(reports.title(name), arguments.window, in_order=not arguments.fast)
        for batch in batches(flags.input_of(name)):
            yield from track(name, batch, plot)
        if plot is not None:
            reports.write_plot(arguments, plot.draw)

    return reports.write_reports(arguments, report)


def _bedgraph(record: str, bits: Bits, window: int) -> Iterator[bytes]:
    step = window * max(1, min(_WINDOWS_PER_WRITE, _POSITIONS_PER_WRITE // window))
    for start in range(0, len(bits), step):
        yield native.bedgraph(record, bits[start : start + step].data.cast("B"), start, window)
