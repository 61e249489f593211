"""Show archives in the folder DIR as plain, read-only files, with a .fai beside each FASTA file."""

from __future__ import annotations

import argparse
import subprocess
from contextlib import ExitStack, suppress

from ..._mount.session import load_fuse, mounted
from ..._mount.tree import Tree
from ..._native import seq
from .. import flags
from ..messages import UsageError, for_each_file, report_failure, say_about
from ..parser import follows_dashes
from ..reading import add_random_access_flags, decompressor_of

_EXAMPLES = """\
With a COMMAND, it mounts, runs the command, unmounts and returns the command's status.
Without one, the mount lasts until Ctrl-C.

examples:
  dnacomp mount genome.fa.dnac mnt -- samtools faidx mnt/genome.fa chr1:1-100
  dnacomp mount run.dnac mnt -- bwa mem genome.fa mnt/run/R1.fq mnt/run/R2.fq"""
# The statuses that shells give.
_CANNOT_RUN, _NOT_FOUND, _SIGNALLED = 126, 127, 128
_GRACE_SECONDS = 0.25


class _CommandWord(str):
    __slots__ = ()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTION ...] ARCHIVE ... DIR [-- COMMAND ...]"
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument(
        "words",
        nargs="+",
        type=lambda word: _CommandWord(word) if follows_dashes(word) else flags.InputName(word),
        metavar="ARCHIVE",
        help="paths or URLs; and then DIR, which is empty or does not exist",
    )
    add_random_access_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    command = [str(word) for word in arguments.words if isinstance(word, _CommandWord)]
    names = [word for word in arguments.words if not isinstance(word, _CommandWord)]
    if len(names) < 2 or "-" in names:
        raise UsageError("name one or more archives, and then a folder")
    *archives, folder = names
    load_fuse()
    if arguments.memory_limit is not None:
        seq.return_freed_buffers()
    with ExitStack() as stack:
        tree = Tree(decompressor_of(arguments).decoding, stack)
        if for_each_file(archives, tree.add):
            return 1
        ended = stack.enter_context(mounted(tree, folder))
        if command:
            return _status_of(command)
        if not arguments.quiet:
            say_about(folder, "mounted; Ctrl-C unmounts it")
        ended.wait()
    return 0


def _status_of(command: list[str]) -> int:
    try:
        process = subprocess.Popen(command)
    except OSError as error:
        report_failure(error, command[0])
        return _NOT_FOUND if isinstance(error, FileNotFoundError) else _CANNOT_RUN
    try:
        status = process.wait()
    except BaseException:
        # Ctrl-C has reached the command too, but a signal to this process alone has not.
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
        process.terminate()
        process.wait()
        raise
    return status if status >= 0 else _SIGNALLED - status
