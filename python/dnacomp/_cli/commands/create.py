"""Store many files in one archive, SET, each as differences from earlier ones."""

from __future__ import annotations

import argparse
import errno
from contextlib import ExitStack
from pathlib import Path

from ..._collection.edit import creating
from ..._format.frames import MAGIC
from ..._io.compressed import compression_of
from ..._io.input import open_input
from ..._io.protected import Inputs
from ..._io.suffixes import SUFFIX
from ..._methods.options import Size
from .. import adding, flags, method_flags
from ..collections import add_collection, written_path
from ..messages import say_sizes

_EXAMPLES = """\
examples:
  dnacomp create set.dnac assemblies/         every file in the folder
  dnacomp create set.dnac -9 -i paths.txt     smallest; the files on a list
  curl -s URL | dnacomp create set.dnac -     the files of a tar
  dnacomp create run.dnac R1.fq.gz R2.fq.gz   mates, coded together
  dnacomp create run.dnac run/ --exact --rm   as delivered; verifies, then deletes"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SET [INPUT ...] [OPTION ...]"
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add_collection(parser, is_input=False)
    adding.add_input_arguments(parser)
    method_flags.add_level_flags(parser)
    parser.add_argument("-f", "--force", action="store_true", help="overwrite an existing SET")
    parser.add_argument(
        "--exact",
        action="store_true",
        help="give every file back byte for byte, with modes, times, links and folders",
    )
    parser.add_argument("--rm", action="store_true", help="verify, then delete the inputs")
    parser.add_argument(
        "--keep-times", action="store_true", help="store modification times, for extract"
    )
    parser.add_argument(
        "--group-size",
        type=flags.typed("--group-size", Size(1, 1 << 62)),
        metavar="SIZE",
        help="start afresh after this much content; default: 3G. Less takes less memory",
    )
    adding.add_writing_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    path, names = written_path(arguments), adding.input_names(arguments)
    _refuse_sequence_file(path, names, arguments.protected)
    with ExitStack() as stack:
        request = adding.request_of(arguments, stack)._replace(
            group_size=arguments.group_size, keep_times=arguments.keep_times
        )
        with creating(path, request, arguments.protected, force=arguments.force) as edit:
            notes = adding.add_all(edit, names, arguments)
    adding.say_notes(notes, arguments)
    is_verified = arguments.verify or arguments.rm
    say_sizes(
        arguments.size_read, path.stat().st_size, is_verified=is_verified, quiet=arguments.quiet
    )
    return 0


def _refuse_sequence_file(path: Path, names: list[str], inputs: Inputs) -> None:
    """`create -f *.fa`, with SET forgotten, would otherwise destroy the first genome."""
    if path.suffix != SUFFIX and path.is_file():
        with open_input(path) as existing:
            inputs.refuse_as_output(existing.status, str(path))
            is_sequence = existing.peek(1) in (b">", b"@") or compression_of(existing) is not None
            is_like_inputs = path.suffix and any(name.endswith(path.suffix) for name in names)
            if is_sequence or (is_like_inputs and existing.peek(len(MAGIC)) != MAGIC):
                cause = "exists and is not an archive; the collection's name comes first"
                raise OSError(errno.EINVAL, cause, str(path))
