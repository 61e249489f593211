"""Compress each FILE into FILE.dnac. Inputs are kept."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import BinaryIO

from ... import _methods
from ..._api.coding import Compressor
from ..._api.transfer import Totals, Transfer
from ..._settings import method_name
from .. import cluster, flags, method_flags
from ..memory import held_to
from ..messages import UsageError, say_sizes
from ..transfers import transfer_all, transfer_on_cluster

_EXAMPLES = """\
examples:
  dnacomp compress genome.fa                  writes genome.fa.dnac
  dnacomp compress -1 reads.fq.gz             fastest; writes reads.fq.dnac
  dnacomp compress -9 --rm *.fa               smallest; verifies, then deletes
  dnacomp compress --exact R1.fq.gz           R1.fq.gz comes back byte for byte
  samtools fastq x.bam | dnacomp compress -o x.fq.dnac
  dnacomp compress --method fcm --help        the options of a paper's method"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTION ...] [FILE ...]"
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    flags.add_files(parser)
    method_flags.add_level_flags(parser)
    parser.add_argument(
        "--method",
        choices=("auto", *_methods.METHOD_NAMES),
        default="auto",
        metavar="M",
        help=f"{', '.join(_methods.METHOD_NAMES)}; default: the level's own."
        " With --help, lists its options",
    )
    flags.add_output_flags(parser)
    parser.add_argument("--verify", action="store_true", help="decode what was written")
    packing = parser.add_mutually_exclusive_group()
    packing.add_argument(
        "--exact", action="store_true", help="give a compressed FILE back byte for byte"
    )
    packing.add_argument(
        "--raw",
        action="store_true",
        help="store .gz, .bz2, .xz and .zst as is, not the content",
    )
    flags.add_recovery_flag(parser, "add this much parity, to mend damage; default: none")
    flags.add_coding_flags(parser)
    cluster.add_flag(parser)
    method_flags.add_method_option_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    arguments.totals = totals = Totals()
    status, is_verified = _compress_all(arguments), arguments.verify or arguments.rm
    say_sizes(totals.before, totals.after, is_verified=is_verified, quiet=arguments.quiet)
    return status


def _compress_all(arguments: argparse.Namespace) -> int:
    flags.check_output_flags(arguments)
    names = flags.input_names(arguments)
    with flags.usage_errors():
        method = method_name(arguments.level, arguments.method, arguments.reference is not None)
        options = method_flags.given_method_options(arguments, method)
        options["recovery"] = arguments.recovery
        compressor = Compressor(
            arguments.level,
            arguments.method,
            arguments.threads,
            arguments.reference,
            options,
            exact=arguments.exact,
        )

    if arguments.scheduler is not None:
        from ..._api.batch.worker import Compression

        verify = arguments.verify or arguments.rm
        compression = Compression(
            arguments.level,
            arguments.method,
            arguments.threads,
            options,
            verify,
            arguments.raw,
            arguments.exact,
        )
        return transfer_on_cluster(arguments, names, compression, compressor)

    def target_of(name: str) -> Path | BinaryIO | None:
        target = flags.output_of(arguments, name)
        if not isinstance(target, Path | None) and target.isatty() and not arguments.force:
            raise UsageError("will not write an archive to a terminal; redirect it, or use -f")
        return target

    def compress(name: str, transfer: Transfer) -> Path | None:
        return transfer.compress(compressor, verify=arguments.verify, raw=arguments.raw)

    with held_to(options.get("memory")):
        return transfer_all(arguments, names, target_of, compress)
