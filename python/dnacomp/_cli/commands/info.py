"""Show the sizes, methods and needs of each archive, without decoding it."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from collections.abc import Iterator
from typing import Any

from ..._api.info import ArchiveInfo, info, read_info
from ..._io.source import FileSource
from .. import flags
from ..messages import for_each_file, printable

_MOST_DETAILS_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument("--json", action="store_true", help="one JSON object per file and line")


def run(arguments: argparse.Namespace) -> int:
    def show(name: str) -> None:
        found = read_info(FileSource(sys.stdin.buffer)) if name == "-" else info(name)
        if arguments.json:
            print(json.dumps({"file": name, **dataclasses.asdict(found)}))
        else:
            print(printable(name))
            for label, value in _rows(found):
                print(f"  {label:<16}{value}")

    return for_each_file(flags.input_names(arguments), show)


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
    for details in found.details[:_MOST_DETAILS_SHOWN]:
        parameters = {key: value for key, value in details.items() if key != "block"}
        yield f"  block {details['block']}", _spelled(parameters)
    if len(found.details) > _MOST_DETAILS_SHOWN:
        yield "  ...", "--json lists them all"
    yield "decoding needs", f"about {-(-found.decode_memory // 10**6):,} MB"
    if found.reference is not None:
        yield "reference", found.reference


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key.replace('_', ' ')} {_spelled(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelled, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
