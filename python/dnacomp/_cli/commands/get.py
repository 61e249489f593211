"""Print regions of a FASTA archive, as samtools faidx does. Positions count from 1."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing

from ..._api.content import any_content
from ..._api.records import open_records
from ..._errors import CorruptError
from ..._io.input import open_input
from ..._io.output import Output
from ..._methods.options import Integer, Size
from ..._native import regions
from ..._read.records import Records, Region
from ..._typing import TYPE_CHECKING, NamedTuple
from .. import flags, reports
from ..collections import unknown_members
from ..messages import UsageError, for_each_file, say
from ..reading import decompressor_of
from ..regions import NamedRegion, listed_regions, parse_region

if TYPE_CHECKING:
    import argparse

    from ..._io.text_lists import Line

_COMPLEMENTS = bytes.maketrans(b"ACGTUMRYKVHDBacgtumrykvhdb", b"TGCAAKYRMBDHVtgcaakyrmbdhv")
_STRAND_MARKS = {"rc": ("", "/rc"), "no": ("", ""), "sign": ("(+)", "(-)")}
# Regions are read in the archive's order, this many characters at a time, so that a shuffled
# list does not decode a block again and again.
_MAX_SORTED_CHARACTERS = 64 << 20


class _Request(NamedTuple):
    text: str
    region: Region
    is_minus: bool = False
    """Whether BED or GFF3 puts the region on the minus strand."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=flags.InputName, metavar="FILE")
    parser.add_argument("regions", nargs="*", metavar="REGION", help="NAME or NAME:FIRST-LAST")
    parser.add_argument(
        "-r",
        "--region-file",
        type=flags.InputName,
        metavar="FILE",
        help="regions, one a line, or BED",
    )
    parser.add_argument("--member", metavar="NAME", help="of a collection: the member to read")
    parser.add_argument("--list", action="store_true", help="print every name and length instead")
    parser.add_argument("-i", "--reverse-complement", action="store_true", help="the other strand")
    parser.add_argument(
        "-s", "--strand", action="store_true", help="follow each feature's strand in BED or GFF3"
    )
    parser.add_argument(
        "--mark-strand",
        type=_strand_marks,
        default="rc",
        metavar="TYPE",
        help="what follows a name: rc (the default), no, sign or custom,FORWARD,REVERSE",
    )
    parser.add_argument(
        "-n",
        "--length",
        type=flags.typed("length", Integer(0, sys.maxsize)),
        default=60,
        metavar="N",
        help="characters a line, or 0 for no wrapping; default: 60",
    )
    parser.add_argument(
        "-c", "--continue", dest="go_on", action="store_true", help="go on after a bad region"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument("-f", "--force", action="store_true", help="overwrite an existing OUT")
    parser.add_argument(
        "--memory-limit",
        type=flags.typed("--memory-limit", Size(0)),
        metavar="SIZE",
        help="refuse a block that needs more memory than this",
    )
    flags.add_coding_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.list == bool(arguments.regions or arguments.region_file):
        raise UsageError("give either regions or --list")
    if arguments.file == "-":
        raise UsageError("regions need a file that can seek, not standard input")
    return for_each_file([arguments.file], lambda name: _get(arguments))


def _get(arguments: argparse.Namespace) -> None:
    with ExitStack() as stack:
        records = _records(arguments, stack)
        if (note := records.note_on_duplicates()) is not None and not arguments.quiet:
            say(f"{arguments.file}: {note}")
        if arguments.list:
            _check_list(records, arguments)
        requests = [_request(records, *given, arguments) for given in _regions(records, arguments)]
        out = stack.enter_context(reports.opened(arguments.output, arguments))
        if arguments.list:
            for name, length in zip(records.names, records.lengths, strict=True):
                out.write(b"%s\t%d\n" % (_encoded(name), length))
        if not arguments.strand and any(one.is_minus for one in requests):
            say(f"{arguments.region_file}: warning: its minus strands are ignored; -s follows them")
        for text, backward, pieces in _fetched(records, requests, arguments):
            out.write(b">%s\n" % _encoded(text + arguments.mark_strand[backward]))
            if backward:
                pieces = (piece.translate(_COMPLEMENTS)[::-1] for piece in pieces)
            _write_lines(out, pieces, arguments.length or sys.maxsize)
        for note in dict.fromkeys(records.note_on_comments(one.region) for one in requests):
            if note is not None:
                say(f"{arguments.file}: {note}")


def _records(arguments: argparse.Namespace, stack: ExitStack) -> Records:
    decoding = decompressor_of(arguments).decoding
    if arguments.member is None:
        store, records = open_records(arguments.file, decoding)
        stack.callback(store.close)
        return records
    from ..._collection.members import MemberReader
    from ..._collection.names import name_of_path
    from ..._collection.records import records_of_member

    reader = stack.enter_context(closing(MemberReader.open(arguments.file, decoding)))
    with unknown_members():
        return records_of_member(reader, reader.selector.one(name_of_path(arguments.member)))


def _strand_marks(text: str) -> tuple[str, str]:
    if text.startswith("custom,"):
        forward, _, reverse = text.removeprefix("custom,").partition(",")
        return forward, reverse
    if text not in _STRAND_MARKS:
        raise flags.wrong_value(f"{text!r} is not rc, no, sign or custom,FORWARD,REVERSE")
    return _STRAND_MARKS[text]


def _check_list(records: Records, arguments: argparse.Namespace) -> None:
    flaw = records.note_on_flaws()
    if flaw is not None and not arguments.go_on:
        raise ValueError(f"the list would be wrong (-c prints it anyway): {flaw}")
    if (note := flaw or records.note_on_comments()) is not None:
        say(f"{arguments.file}: {note}")
    if (note := records.note_on_other_members()) is not None and not arguments.quiet:
        say(f"{arguments.file}: {note}")


def _regions(
    records: Records, arguments: argparse.Namespace
) -> Iterator[tuple[str, NamedRegion | ValueError | None]]:
    if arguments.region_file is not None:
        yield from listed_regions(_lines_of(arguments.region_file), records)
    for word in arguments.regions:
        yield os.fsencode(word).decode(errors="surrogateescape"), None


def _lines_of(name: str) -> list[Line]:
    from ..._io.text_lists import read_lines

    with open_input(flags.input_of(name)) as file:
        try:
            return list(read_lines(any_content(file)))
        except (CorruptError, ValueError) as error:
            raise ValueError(f"the list of regions, {name}, cannot be read: {error}") from None


def _request(
    records: Records,
    text: str,
    parsed: NamedRegion | ValueError | None,
    arguments: argparse.Namespace,
) -> _Request:
    try:
        if isinstance(parsed, ValueError):
            raise parsed
        name, start, end, is_minus = parsed or parse_region(text, records)
        if name not in records:
            raise ValueError(records.explain_unknown(name))
        if start < 0 or (end is not None and end < start):
            raise ValueError(f"{text!r} is not a region: it has an impossible start")
        region = records.locate(name, start, end)
    except ValueError as error:
        if not arguments.go_on:
            raise
        say(f"{arguments.file}: {error}")
        return _Request(text, Region(0, range(0)))
    length = records.length(region.record)
    if max(start, (end or 0) - 1) >= length > 0 and not arguments.quiet:
        say(f"{arguments.file}: {text!r} runs past the record's end, at {length:,}")
    return _Request(text, region, is_minus)


def _fetched(
    records: Records, requests: list[_Request], arguments: argparse.Namespace
) -> Iterator[tuple[str, bool, Iterable[bytes]]]:
    """Each request's text, whether to print its reverse complement, and its pieces."""
    most = min(_MAX_SORTED_CHARACTERS, arguments.memory_limit or sys.maxsize)
    for group in _groups(requests, most):
        wanted = [
            (one.region, arguments.reverse_complement != (arguments.strand and one.is_minus))
            for one in group
        ]
        found: dict[tuple[Region, bool], Iterable[bytes]] = {}
        for region, backward in sorted(set(wanted), key=lambda one: one[0].characters.start):
            pieces = records.pieces(region, backward=backward)
            found[region, backward] = pieces if len(group) == 1 else list(pieces)
        for request, key in zip(group, wanted, strict=True):
            yield request.text, key[1], found[key]


def _groups(requests: list[_Request], max_characters: int) -> Iterator[list[_Request]]:
    group: list[_Request] = []
    size = 0
    for request in requests:
        size += len(request.region.characters)
        if group and size > max_characters:
            yield group
            group, size = [], len(request.region.characters)
        group.append(request)
    if group:
        yield group


def _write_lines(out: Output, pieces: Iterable[bytes], width: int) -> None:
    written = 0
    for piece in pieces:
        out.write(regions.wrap(piece, width, written))
        written += len(piece)
    if written % width:
        out.write(b"\n")


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
