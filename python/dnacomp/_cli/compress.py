"""Compress each FILE into FILE.dnac. Inputs are kept."""

from __future__ import annotations

import argparse
import sys

from .. import _methods
from .._api.coding import Compressor
from .._api.transfer import Transfer, archive_name
from .._levels import COMMON_OPTIONS, DEFAULT_LEVEL, method_name
from .._methods.options import Integer
from . import flags
from .reporting import UsageError, for_each_file, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    parser.add_argument(
        "--level",
        type=flags.typed("level", Integer(1, 9)),
        default=DEFAULT_LEVEL,
        metavar="N",
        help=f"or -1 (fastest) to -9 (smallest); default: {DEFAULT_LEVEL}",
    )
    for level in range(1, 10):
        parser.add_argument(
            f"-{level}", dest="level", action="store_const", const=level, help=argparse.SUPPRESS
        )
    parser.add_argument(
        "--method",
        choices=("auto", *_methods.METHOD_NAMES),
        default="auto",
        help="default: the level's own",
    )
    flags.add_output_flags(parser)
    parser.add_argument("--verify", action="store_true", help="decode what was written")
    flags.add_coding_flags(parser)
    by_method = {name: _methods.method(name).options for name in _methods.METHOD_NAMES}
    flags.add_option_flags(parser, {"": COMMON_OPTIONS, **by_method})


def run(arguments: argparse.Namespace) -> int:
    flags.check_output_flags(arguments)
    names = flags.input_names(arguments)
    with flags.usage_errors():
        method = method_name(arguments.level, arguments.method, arguments.reference is not None)
        options = flags.given_options(
            arguments, (*COMMON_OPTIONS, *_methods.method(method).options)
        )
        compressor = Compressor(
            arguments.level, arguments.method, arguments.threads, arguments.reference, options
        )

    def compress(name: str) -> None:
        target = flags.output_of(arguments, name, archive_name)
        if target is sys.stdout.buffer and target.isatty() and not arguments.force:
            raise UsageError("will not write an archive to a terminal; redirect it, or use -f")
        with progress_bar(name, quiet=arguments.quiet) as progress:
            source = flags.input_of(name)
            transfer = Transfer(source, target, arguments.force, arguments.rm, progress)
            transfer.compress(compressor, verify=arguments.verify)

    return for_each_file(names, compress)
