"""Mend ARCHIVE from its recovery data. It is replaced all at once, and never made worse."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..._api.repair import repair_in_place, repair_into
from ..._arguments import recovery_amount
from ..._io.output import output_path
from .. import flags
from ..collections import note_of_waiting
from ..messages import UsageError, for_each_file
from ..streams import standard_output

_EXAMPLES = """\
examples:
  dnacomp repair set.dnac                     in place
  dnacomp repair set.dnac -o mended.dnac      into a new file
  dnacomp repair old.dnac --recovery 1        protect an archive that has no recovery data"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("file", type=flags.InputName, metavar="ARCHIVE", help="or a collection")
    parser.add_argument("-o", "--output", metavar="OUT", help="write here, and keep ARCHIVE")
    parser.add_argument("-f", "--force", action="store_true", help="overwrite an existing OUT")
    flags.add_recovery_flag(parser, "replace its recovery data with this much parity; 0 for none")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no notes")


def run(arguments: argparse.Namespace) -> int:
    amount = None if arguments.recovery is None else recovery_amount(arguments.recovery)
    if arguments.output is None and arguments.file == "-":
        raise UsageError("standard input cannot be mended in place; name an output with -o")
    if arguments.output == "-" and sys.stdout is not None and sys.stdout.isatty():
        raise UsageError("will not write an archive to a terminal; redirect it")

    def repair(name: str) -> None:
        if arguments.output is None:
            done = repair_in_place(Path(name), amount, note_of_waiting(arguments))
        else:
            target = standard_output() if arguments.output == "-" else output_path(arguments.output)
            source, inputs = flags.input_of(name), arguments.protected
            done = repair_into(source, target, amount, inputs, force=arguments.force)
        done.conclude(name)

    return for_each_file([arguments.file], repair)
