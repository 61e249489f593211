"""What `create`, `add` and `remove` have in common."""

from __future__ import annotations

import argparse
import re
from contextlib import ExitStack

from .._api.content import any_content
from .._api.reference import load_reference
from .._collection.edit import Edit
from .._collection.editor import Request
from .._collection.inputs import InputReader
from .._collection.names import name_of_path
from .._errors import CorruptError
from .._io.input import open_input
from .._io.protected import Inputs
from .._io.text_lists import read_lines
from .._io.urls import is_url
from .._methods.window_options import WINDOW_OPTIONS
from . import cluster, flags
from .collections import note_of_waiting, unknown_members
from .memory import held_to
from .messages import MAX_NOTES, UsageError, progress_bar, say_about

_MEMORY = next(option for option in WINDOW_OPTIONS if option.name == "memory")
# Such as md5sums.txt, SHA256SUMS, md5checksums.txt or R1.fastq.gz.md5.
_CHECKSUMS = re.compile(r"(?i)(md5|sha1|sha256|sha512|checksum)[^/.]*(\.(txt|tsv|csv|lst|chk))?$")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        type=flags.InputName,
        metavar="INPUT",
        help="a file, compressed or not; a folder, tar or collection; or '-' for standard input",
    )
    parser.add_argument(
        "-i",
        "--input-list",
        type=flags.InputName,
        metavar="LIST",
        help="a file that names more inputs, one a line",
    )
    parser.add_argument("--unzip", action="store_true", help="make a zip's files the members")


def add_writing_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verify", action="store_true", help="decode what was written")
    parser.add_argument(
        "--memory",
        type=flags.typed("--memory", _MEMORY.kind),
        metavar="SIZE",
        help="about the most to use, such as 1G; less makes SET larger",
    )
    flags.add_coding_flags(parser)
    cluster.add_flag(parser)


def request_of(arguments: argparse.Namespace, stack: ExitStack) -> Request:
    stack.enter_context(held_to(arguments.memory))
    executor = None
    if arguments.scheduler is not None:
        executor = stack.enter_context(cluster.connect(arguments.scheduler, quiet=arguments.quiet))

    return Request(
        getattr(arguments, "level", None),
        arguments.threads,
        load_reference(arguments.reference),
        verify=arguments.verify,
        executor=executor,
        exact=getattr(arguments, "exact", None),
        options={} if arguments.memory is None else {"memory": arguments.memory},
        on_wait=note_of_waiting(arguments),
    )


def input_names(arguments: argparse.Namespace) -> list[str]:
    names = list(arguments.inputs)
    if [*names, arguments.input_list].count("-") > 1:
        raise UsageError("standard input can be read only once")
    if arguments.input_list is not None:
        for name in _listed(arguments.input_list):
            arguments.protected.add(name)
            names.append("./-" if name == "-" else name)
    elif not names:
        raise UsageError("no input: name files or folders, a list with -i, or '-' for a pipe")
    return names


def only_words(arguments: argparse.Namespace) -> list[str] | None:
    if arguments.only is None and arguments.only_list is None:
        return None
    if arguments.only_list == "-" and "-" in (*arguments.inputs, arguments.input_list):
        raise UsageError("standard input can be read only once")
    listed = [] if arguments.only_list is None else _listed(arguments.only_list, "members")
    if not (words := [*(arguments.only or ()), *listed]):
        raise ValueError(f"the list of members, {arguments.only_list}, is empty")
    return [*map(name_of_path, words)]


def add_all(
    edit: Edit,
    names: list[str],
    arguments: argparse.Namespace,
    *,
    update: bool = False,
    only: list[str] | None = None,
) -> list[str]:
    """Returns notes for `say_notes`, which are true only once the members have taken effect."""
    notes: list[str] = []
    plan = edit.new_plan(notes.append, unzip=arguments.unzip)
    for name in names:
        if not name:
            raise ValueError("an input's name is empty")
        if is_url(name):
            raise ValueError(f"{name} is a URL, but the inputs of a collection are local files")
        plan.add(flags.input_of(name))
        if name == "-":
            plan.inputs[-1] = plan.inputs[-1]._replace(name="stdin")
    with unknown_members():
        edit.admit(plan, update=update, only=only)
    editor, inputs = edit.editor, plan.inputs
    reader = InputReader(editor.decoding, notes.append, editor.keeper)
    sizes = [planned.status.st_size for planned in inputs if planned.status is not None]
    total = sum(sizes) if len(sizes) == len(inputs) else None
    count, needed = len(editor.names), Inputs([arguments.reference] if arguments.reference else [])
    with progress_bar(arguments.file, quiet=arguments.quiet, total=total) as reader.progress:
        delete_but = needed if getattr(arguments, "rm", False) else None
        replaced, unchanged = edit.add(plan, reader, delete_but, update=update)
        if not (added := len(edit.editor.names) - count) + replaced + unchanged:
            raise ValueError("the inputs hold no files")
        edit.editor.end_groups()
    if len(notes) > MAX_NOTES:
        notes[MAX_NOTES:] = [f"and {len(notes) - MAX_NOTES:,} more such files"]
    if update and not arguments.quiet:
        notes.append(f"{added:,} added, {replaced:,} replaced, {unchanged:,} unchanged")
    if reader.has_unpacked and not arguments.quiet:
        notes.append("compressed inputs are stored by their content, which is what comes back")
        if sums := next(filter(_CHECKSUMS.search, editor.names[count:]), None):
            notes[-1] += f", so they will fail the checksums in {sums}; --exact keeps their bytes"
    arguments.size_read = reader.size_read
    return notes


def say_notes(notes: list[str], arguments: argparse.Namespace) -> None:
    for note in notes:
        say_about(arguments.file, note)


def _listed(name: str, what: str = "inputs") -> list[str]:
    with open_input(flags.input_of(name)) as file:
        try:
            return [line.text for line in read_lines(any_content(file))]
        except (CorruptError, ValueError) as error:
            raise ValueError(f"the list of {what}, {name}, cannot be read: {error}") from None
