"""The files that a command line names as inputs, which the command may then not write."""

from __future__ import annotations

import sys

from .._io.descriptors import file_status
from .._io.protected import Inputs
from .._typing import TYPE_CHECKING

if TYPE_CHECKING:
    import argparse


class InputName(str):
    """The argparse `type` of every argument that names a file to read."""

    __slots__ = ()


def named_inputs(arguments: argparse.Namespace) -> Inputs:
    """Every `InputName`, and standard input if "-" or the lack of files stands for it."""
    inputs = Inputs()
    if getattr(arguments, "files", None) == []:
        inputs.add(file_status(sys.stdin))
    for key, value in vars(arguments).items():
        for name in value if isinstance(value, list) else [value]:
            if isinstance(name, InputName):
                inputs.add(name, "the reference" if key == "reference" else "the input file")
                if name == "-":
                    inputs.add(file_status(sys.stdin))
    return inputs
