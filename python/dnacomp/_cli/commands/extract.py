"""Restore the members of the collection SET as files: all, or those named."""

from __future__ import annotations

import argparse
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from ..._collection.delivered import Files
from ..._collection.extract import extract_members
from ..._collection.members import MemberReader, Share
from ..._collection.names import name_of_path
from ..._errors import damaged
from ..._io.output import open_output
from ..._io.stores import open_store
from ..._read.decoding import Decoding
from .. import flags
from ..collections import add_collection, unknown_members
from ..messages import for_each_file, progress_bar, say_about
from ..reading import decompressor_of
from ..streams import standard_output

_EXAMPLES = """\
examples:
  dnacomp extract set.dnac -C genomes         all members, into a folder
  dnacomp extract set.dnac 'GCF_0001*' --gzip those that match, as NAME.gz
  dnacomp extract set.dnac -c strain7         strain7.fa, to standard output"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SET [NAME ...] [OPTION ...]"
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add_collection(parser, is_input=True)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a name, a stem or a glob")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "-C", "--directory", default=".", metavar="DIR", help="the folder to write into"
    )
    where.add_argument("-c", "--stdout", action="store_true", help="write to standard output")
    parser.add_argument("--gzip", action="store_true", help="write NAME.gz, as BGZF")
    parser.add_argument(
        "--plain", action="store_true", help="of exact members: the content, without .gz"
    )
    parser.add_argument("-f", "--force", action="store_true", help="overwrite existing files")
    parser.add_argument(
        "--salvage",
        action="store_true",
        help="write the intact members of a damaged collection, and name the others",
    )
    flags.add_coding_flags(parser)
    flags.add_limit_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    decoding = decompressor_of(arguments).decoding
    action = _salvage if arguments.salvage else _extract
    return for_each_file([arguments.file], lambda name: action(arguments, decoding))


def _extract(arguments: argparse.Namespace, decoding: Decoding) -> None:
    with closing(MemberReader.open(flags.input_of(arguments.file), decoding)) as reader:
        _write(_files(reader, arguments), arguments)


def _salvage(arguments: argparse.Namespace, decoding: Decoding) -> None:
    from ..._collection.salvage import Salvage

    with closing(open_store(flags.input_of(arguments.file))) as store:
        salvage = Salvage(store, decoding)
        files = _files(salvage, arguments)
        plain = files.drop_damaged_recipes(range(len(salvage.names)))
        numbers = _write(files, arguments)
    for number in sorted({*plain} & {*numbers} - {*salvage.lost}):
        say_about(
            arguments.file, f"lost the recipe of {salvage.names[number]}, but not its content"
        )
    for number in salvage.lost:
        say_about(arguments.file, f"lost {salvage.names[number]}")
    if salvage.remains.has_unknown_members or salvage.remains.is_cut_short:
        say_about(arguments.file, "more members may be lost, along with their names")
    if salvage.is_damaged or plain:
        raise damaged(f"salvaged {len(numbers) - len(salvage.lost):,} of {len(numbers):,} members")


def _files(reader: MemberReader, arguments: argparse.Namespace) -> Files:
    return Files(reader, plain=arguments.plain or arguments.gzip)


def _write(files: Files, arguments: argparse.Namespace) -> Sequence[int]:
    """Writes the selected members, and returns their numbers."""
    reader = files.reader
    with unknown_members():
        numbers, entries = files.select([*map(name_of_path, arguments.names)] or None)
    total, inputs = sum(reader.sizes[number] for number in numbers), arguments.protected
    # A bar would be mixed into output that goes to the terminal.
    quiet = arguments.quiet or (arguments.stdout and standard_output().isatty())

    def counted(numbers: Sequence[int], *, in_turn: bool) -> Generator[Share, None, None]:
        done = 0
        with (
            progress_bar(arguments.file, quiet=quiet, total=total) as progress,
            closing(reader.shares(numbers, in_turn=in_turn)) as pieces,
        ):
            for share in pieces:
                yield share
                if progress is not None:
                    progress(done := done + len(share[1]))

    if not arguments.stdout:
        folder, force, gzip = Path(arguments.directory), arguments.force, arguments.gzip
        extract_members(
            files, numbers, entries, folder, inputs, force=force, gzip=gzip, shares=counted
        )
        return numbers
    threads = reader.decoding.threads
    with (
        open_output(standard_output(), inputs, bgzf=arguments.gzip, threads=threads) as output,
        closing(files.shares(numbers, counted(numbers, in_turn=True))) as pieces,
    ):
        for _, piece in pieces:
            output.write(piece)
    return numbers
