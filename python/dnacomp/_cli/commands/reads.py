"""Print the reads of one sample as interleaved FASTQ, or write its mates to two files or pipes."""

from __future__ import annotations

import argparse
import os
import queue
import threading
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext

from ..._api.reads import open_lanes
from ..._collection.names import name_of_path
from ..._io.output import Output, check_output, output_path
from ..._methods.options import Integer
from ..._printing import printable
from ..._reads.lanes import ReadLane
from ..._reads.selection import SeveralSamplesError
from ..._reads.text import Text, text_of
from .. import flags, reports
from ..collections import unknown_members
from ..messages import UsageError, for_each_file, say_about
from ..reading import add_random_access_flags, decompressor_of
from ..streams import write_message

_EXAMPLES = """\
examples:
  dnacomp reads run.dnac | bwa mem -p genome.fa -     pairs, interleaved
  dnacomp reads run.dnac liver -1 R1.fq -2 R2.fq      one sample of several, as two files
  dnacomp reads run.dnac --part 3/8                   the third of eight parts"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s ARCHIVE [NAME ...] [OPTION ...]"
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("file", type=flags.InputName, metavar="ARCHIVE", help="a path or a URL")
    parser.add_argument("names", nargs="*", metavar="NAME", help="a sample or a member")
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument(
        "--head", type=flags.typed("--head", Integer(0)), metavar="N", help="the first N pairs"
    )
    amount.add_argument(
        "--part", type=_part, metavar="K/N", help="part K of N, counted from 1, in whole pairs"
    )
    amount.add_argument(
        "--count", action="store_true", help="print the number of pairs, or of single reads"
    )
    parser.add_argument("-1", dest="first", metavar="FILE", help="the file or pipe for R1")
    parser.add_argument("-2", dest="second", metavar="FILE", help="the file or pipe for R2")
    parser.add_argument("-f", "--force", action="store_true", help="overwrite existing files")
    add_random_access_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    targets = [name for name in (arguments.first, arguments.second) if name is not None]
    if len(targets) == 1 or (targets and arguments.count):
        raise UsageError("-1 and -2 go together, and not with --count")
    if len({*map(os.path.realpath, targets)}) == 1 and os.devnull not in targets:
        raise UsageError("-1 and -2 name the same file")
    return for_each_file([arguments.file], lambda name: _write(arguments, targets))


def _part(text: str) -> tuple[int, int]:
    number, _, count = text.partition("/")
    if not (number.isdecimal() and count.isdecimal() and 1 <= int(number) <= int(count)):
        raise flags.wrong_value(f"{text!r} is not K/N with K from 1 to N, such as 3/8")
    return int(number), int(count)


def _write(arguments: argparse.Namespace, targets: Sequence[str]) -> None:
    words, decoding = [*map(name_of_path, arguments.names)], decompressor_of(arguments).decoding
    with ExitStack() as stack:
        try:
            with unknown_members():
                source = flags.source_of(arguments.file)
                lanes = open_lanes(source, words, arguments.part, decoding, stack)
        except SeveralSamplesError as error:
            listed = "".join(f"  {printable(sample)}\n" for sample in error.samples)
            write_message(f"samples:\n{listed}")
            raise ValueError(f"it has {len(error.samples):,} samples, so name one") from None
        if targets:
            _write_mates(lanes, targets, arguments)
            return
        output = stack.enter_context(reports.opened(None, arguments))
        if arguments.count:
            output.write(b"%d\n" % sum(lane.record_count() // len(lane.names) for lane in lanes))
            return
        if not (words or arguments.quiet) and any(len(lane.wanted) > 2 for lane in lanes):
            advice = "an aligner takes them two by two, so name the two members for it"
            say_about(arguments.file, f"warning: each read has several mates; {advice}")
        _copy(text_of(lanes, arguments.head), output, threading.Event())


def _write_mates(
    lanes: Sequence[ReadLane], targets: Sequence[str], arguments: argparse.Namespace
) -> None:
    """Each file has a thread and a pass of its own, so neither waits for the other's reader."""
    for lane in lanes:
        if len(lane.wanted) != 2:
            names = ", ".join(lane.names[index] for index in lane.wanted)
            raise ValueError(f"-1 and -2 take two mates, but a lane has {names}")
    outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
    stop = threading.Event()

    def write(mate: int, opening: AbstractContextManager[Output]) -> None:
        own = [lane._replace(wanted=[lane.wanted[mate]]) for lane in lanes]
        try:
            with opening as output:
                _copy(text_of(own, arguments.head, shares=True), output, stop)
        except BaseException as failure:
            outcomes.put(failure)
        else:
            outcomes.put(None)

    with ExitStack() as stack:
        threads = []
        for mate, name in enumerate(targets):
            opening = reports.opened(name, arguments)
            inputs, force = arguments.protected, arguments.force
            # Opening a pipe waits for its reader. Files are opened here, and appear only if whole.
            if is_file := name != "-" and check_output(output_path(name), inputs, force=force):
                opening = nullcontext(stack.enter_context(opening))
            threads.append(
                (threading.Thread(None, write, None, (mate, opening), daemon=True), is_file)
            )
        for thread, is_file in threads:
            thread.start()
            if is_file:
                stack.callback(thread.join)
        stack.callback(stop.set)
        for _ in targets:
            if (failure := outcomes.get()) is not None:
                raise failure


def _copy(text: Text, output: Output, stop: threading.Event) -> None:
    with closing(text):
        for piece in text:
            if stop.is_set():
                return
            output.write(piece)
