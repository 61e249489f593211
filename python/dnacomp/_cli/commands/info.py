"""Show the sizes, methods and needs of each archive, without decoding it."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

from ..._api.info import ArchiveInfo, read_info
from ..._io.input import open_input
from ..._printing import printable
from .. import flags, reports

_MAX_DETAILS_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument("--json", action="store_true", help="one JSON object per file and line")


def run(arguments: argparse.Namespace) -> int:
    def report(name: str) -> Iterator[bytes]:
        with open_input(flags.input_of(name)) as source:
            found = read_info(source)
        if arguments.json:
            yield reports.json_line({"file": name, **vars(found)})
        else:
            yield reports.line(printable(name))
            for label, value in _rows(found):
                yield reports.line(f"  {label:<16}{value}")

    return reports.write_reports(arguments, report)


def _rows(found: ArchiveInfo) -> Iterator[tuple[str, str]]:
    yield "format", f"version {found.format_version}"
    yield "original", f"{found.original_size:,} bytes"
    ratio = found.original_size / found.compressed_size
    yield "compressed", f"{found.compressed_size:,} bytes ({ratio:.2f} to 1)"
    for stream, size in found.streams.items():
        yield f"  {stream}", f"{size:,}"
    if found.bits_per_base is not None:
        yield "bits per base", f"{found.bits_per_base:.4f} over {found.bases:,} bases"
    methods = ", ".join(f"{count} {method}" for method, count in found.methods.items())
    yield "blocks", methods or "0"
    for details in found.details[:_MAX_DETAILS_SHOWN]:
        parameters = {key: value for key, value in details.items() if key != "block"}
        yield f"  block {details['block']}", _spelled(parameters)
    if len(found.details) > _MAX_DETAILS_SHOWN:
        yield "  ...", "--json lists them all"
    yield "decoding needs", f"about {-(-found.decode_memory // 10**6):,} MB"
    if found.reference is not None:
        yield "reference", found.reference
    if found.members is not None:
        yield "members", f"{len(found.members):,}, with about what each takes, of its size"
        for member in found.members:
            cost, size, name = member["compressed_size"], member["size"], member["name"]
            yield f"{cost:>14,}", f"of {size:>14,}  {printable(name)}"
    for sample in found.samples or ():
        yield "sample", printable(sample["name"])
        for lane in sample["lanes"]:
            yield "  paired" if len(lane) > 1 else "  single", " + ".join(map(printable, lane))


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key.replace('_', ' ')} {_spelled(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelled, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
