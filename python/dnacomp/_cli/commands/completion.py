"""Print a script that completes dnacomp's commands and flags in a shell."""

from __future__ import annotations

import argparse
from importlib import import_module

import shtab

from .. import flags, reports
from ..dispatch import COMMANDS
from ..parser import Parser

_EXAMPLES = """\
examples:
  dnacomp completion bash > ~/.local/share/bash-completion/completions/dnacomp
  dnacomp completion zsh > ~/.zfunc/_dnacomp"""
_FILE_WORDS = {"ARCHIVE", "FILE", "INPUT", "OUT", "PICTURE", "SET"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("shell", choices=shtab.SUPPORTED_SHELLS)


def run(arguments: argparse.Namespace) -> int:
    root = Parser(prog="dnacomp")
    root.add_argument("-V", "--version", action="store_true", help="print the version")
    commands = root.add_subparsers()
    for name, summary in COMMANDS.items():
        parser = commands.add_parser(name, help=summary, description=summary)
        import_module(f"{__package__}.{name}").add_arguments(parser)
        for action in parser._actions:
            if action.metavar == "DIR":
                vars(action)["complete"] = shtab.DIRECTORY
            elif action.type is flags.InputName or action.metavar in _FILE_WORDS:
                vars(action)["complete"] = shtab.FILE
    with reports.opened(None, arguments) as output:
        output.write(shtab.complete(root, arguments.shell).encode() + b"\n")
    return 0
