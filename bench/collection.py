"""Collections beside MBGC and AGC: `bench/run collection FOLDER [PART ...]`.

FOLDER holds related assemblies as plain FASTA files. Everything runs as a command on two cores, so
Python's start counts, and every member is checked. It needs GNU time, and room for a copy of FOLDER
where temporary files go. The parts:

    peers        level 5 beside MBGC and AGC, as far as they are on PATH
    levels       the other levels
    changes      shuffled input, gzip input, add, remove and list
    tenfold      ten times as many genomes, simulated from those in FOLDER
    viruses      100,000 simulated viral genomes
    species      four species, simulated from FOLDER, together and alone
    haplotypes   three simulated haplotypes of 1 Gb
"""

from __future__ import annotations

import argparse
import compileall
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from isal import igzip

import dnacomp

from . import collection_inputs as simulated
from .collection_runs import (
    CORES,
    CREATE,
    DNACOMP,
    Command,
    Stored,
    Usage,
    create_from_tar,
    run,
    stored_file,
    stream_out,
    typical,
)

_PARTS = ("peers", "levels", "changes", "tenfold", "viruses", "species", "haplotypes")
_TOOL_HEADING = "Tool | Bytes | Create, s | Create, CPU s | Create, MB | All out, s | All out, MB"
_TOOL_HEADING += " | Last member out, s | Exact members"
_STREAM_HEADING = "Input | Members | Input bytes | Bytes | Create, s | Create, CPU s | Create, MB"
_STREAM_HEADING += " | All to a pipe, s | Last member out, s | List, s"


class _Tool(NamedTuple):
    label: str
    create: Command
    extract_all: Command
    extract_last: Command
    is_ours: bool = False


class Report:
    """Each part is a method that prints a table."""

    def __init__(self, files: list[Path], scratch: Path, options: argparse.Namespace) -> None:
        self._files = files
        self._scratch = scratch
        self._scale: float = options.scale
        self._levels = list(map(int, options.levels))
        self._mbgc_threads: int = options.mbgc_threads
        self._archive, self._out = scratch / "archive", scratch / "out"
        self._list = self._list_of(files, "all.txt")

    def peers(self) -> None:
        threads, last = ("-t", str(CORES)), self._files[-1]
        tools = [self._ours(5)]
        for setting in ((), ("-m", "3")) if shutil.which("mbgc") else ():
            decode = ("mbgc", "d", "-t", str(self._mbgc_threads), "-I")
            tools.append(
                _Tool(
                    " ".join(("MBGC", *setting)),
                    ["mbgc", "c", *setting, *threads, "-I", self._list, self._archive],
                    [*decode, self._archive, self._out],
                    [*decode, "-e", last.name, self._archive, "-"],
                )
            )
        if shutil.which("agc"):
            # Its first genome is named apart from the others, and it must be told the line width.
            flags = ("-a", "-s", "1500", "-b", "500")
            inputs = ("-i", self._list_of(self._files[1:], "rest.txt"), self._files[0])
            width = ("-l", str(len(last.read_bytes().split(b"\n", 2)[1])))
            tools.append(
                _Tool(
                    " ".join(("AGC", *flags)),
                    ["agc", "create", *flags, *threads, "-o", self._archive, *inputs],
                    ["agc", "getcol", *threads, *width, "-o", self._out, self._archive],
                    ["agc", "getset", *threads, *width, self._archive, last.stem],
                )
            )
        _table(_TOOL_HEADING, map(self._tool_row, tools))

    def levels(self) -> None:
        _table(_TOOL_HEADING, (self._tool_row(self._ours(level)) for level in self._levels))

    def changes(self) -> None:
        whole, base = self._baseline
        files, archive, half = self._files, self._archive, len(self._files) // 2
        _table("Step | Bytes | Against create | Seconds | Against create | CPU s | MB", ())

        def step(label: str, command: Command, members: Iterable[Path]) -> None:
            usage = run([*DNACOMP, *command])
            stream_out(archive, [self._stored[file.name] for file in members])
            row(label, archive, usage)

        def row(label: str, made: Path, usage: Usage) -> None:
            size, times = made.stat().st_size, usage.seconds / base.seconds
            sizes = (size, f"{size / whole.stat().st_size:.3f}")
            _row(label, *sizes, usage.seconds, times, usage.cpu_seconds, _megabytes(usage))

        row("create", whole, base)
        row("list", whole, typical([*DNACOMP, "list", whole]))
        shuffled = random.Random(0).sample(files, len(files))
        step("create, shuffled", [*CREATE, "-f", archive, "-i", self._list_of(shuffled)], shuffled)
        run([*DNACOMP, *CREATE, "-f", archive, "-i", self._list_of(files[:half])])
        adding: Command = ["add", archive, "-i", self._list_of(files[half:-1])]
        step("add the second half but one", adding, files[:-1])
        step("add the last", ["add", archive, files[-1]], files)
        step("remove the last", ["remove", archive, files[-1].name], files[:-1])
        step("remove the first", ["remove", archive, files[0].name], files[1:-1])
        self._out.mkdir()
        for file in files:
            (self._out / f"{file.name}.gz").write_bytes(igzip.compress(file.read_bytes()))
        step("create, from gzip files", [*CREATE, "-f", archive, self._out], files)
        shutil.rmtree(self._out)

    def tenfold(self) -> None:
        count = round(10 * len(self._files) * self._scale)
        _table(_STREAM_HEADING, [self._baseline_of_streams])
        _row(
            *self._stream_row("Hybrids of them (simulated)", simulated.hybrids(self._files, count))
        )

    def viruses(self) -> None:
        count = round(100_000 * self._scale)
        _table(_STREAM_HEADING, [self._baseline_of_streams])
        _row(*self._stream_row("Viruses (simulated)", simulated.viruses(count)))

    def species(self) -> None:
        def size_of(files: Iterable[tuple[Path, bytes]]) -> int:
            _, stored = create_from_tar(self._archive, simulated.translated(files))
            stream_out(self._archive, stored)
            return self._archive.stat().st_size

        species = simulated.species(self._files[: round(len(self._files) * self._scale)])
        _table("Four species (simulated) | Bytes | Against alone", ())
        _row("Each alone, summed", alone := sum(map(size_of, species)), "1.000")
        for label, order in (
            ("One after another", species),
            ("Taking turns", zip(*species, strict=True)),
        ):
            _row(label, size := size_of(chain.from_iterable(order)), f"{size / alone:.3f}")

    def haplotypes(self) -> None:
        members = simulated.haplotypes(3, round(10**9 * self._scale))
        usage, stored = create_from_tar(self._archive, members)
        found = dnacomp.info(self._archive)
        bases = found.bases // len(stored)
        _table("Haplotype (simulated) | Bases | Bytes | Bits a base | To a pipe, s | MB", ())
        for member, cost in zip(stored, found.members or (), strict=True):
            out, size = stream_out(self._archive, [member], is_all=False), cost["compressed_size"]
            _row(member.name, bases, size, f"{8 * size / bases:.4f}", out.seconds, _megabytes(out))
        print(f"\nCreate: {usage.seconds:.1f} s, {usage.cpu_seconds:.1f} CPU s,", end=" ")
        print(f"{_megabytes(usage):,} MB. The bytes of each are the estimates of `info`.")

    @cached_property
    def _stored(self) -> dict[str, Stored]:
        return {file.name: stored_file(file) for file in self._files}

    @cached_property
    def _baseline(self) -> tuple[Path, Usage]:
        archive, stored = self._scratch / "whole.dnac", list(self._stored.values())
        usage = run([*DNACOMP, *CREATE, archive, "-i", self._list])
        stream_out(archive, stored)
        return archive, usage

    @cached_property
    def _baseline_of_streams(self) -> Sequence[object]:
        return self._stream_row("The assemblies", simulated.unchanged(self._files))

    def _ours(self, level: int) -> _Tool:
        return _Tool(
            f"dnacomp -{level}",
            [*DNACOMP, *CREATE, f"-{level}", self._archive, "-i", self._list],
            [*DNACOMP, "extract", self._archive, "-C", self._out],
            [*DNACOMP, "extract", self._archive, "-c", self._files[-1].name],
            is_ours=True,
        )

    def _tool_row(self, tool: _Tool) -> Sequence[object]:
        # Reading the files for their checksums also puts them in the page cache.
        stored = self._stored
        self._archive.unlink(missing_ok=True)
        create = run(tool.create)
        self._out.mkdir()
        extract = _unless_it_fails(run, tool.extract_all)
        # AGC gives every file the suffix .fa.
        restored = {file.stem: stored_file(file)[1:] for file in self._out.iterdir()}
        exact = sum(restored.get(Path(name).stem) == stored[name][1:] for name in stored)
        shutil.rmtree(self._out)
        if tool.is_ours:
            stream_out(self._archive, [stored[self._files[-1].name]], is_all=False)
            if extract is None or exact < len(stored):
                raise SystemExit(f"{tool.label} restores {exact} of {len(stored)} members")
        last = _unless_it_fails(typical, tool.extract_last)
        return (
            *(tool.label, self._archive.stat().st_size),
            *(create.seconds, create.cpu_seconds, _megabytes(create)),
            *(("failed", "") if extract is None else (extract.seconds, _megabytes(extract))),
            *("failed" if last is None else last.seconds, exact),
        )

    def _stream_row(self, label: str, members: Iterable[simulated.Member]) -> Sequence[object]:
        archive = self._archive
        create, stored = create_from_tar(archive, members)
        stream_out(archive, stored[-1:], is_all=False)
        return (
            *(label, len(stored), sum(member.size for member in stored), archive.stat().st_size),
            *(create.seconds, create.cpu_seconds, _megabytes(create)),
            stream_out(archive, stored).seconds,
            typical([*DNACOMP, "extract", archive, "-c", stored[-1].name]).seconds,
            typical([*DNACOMP, "list", archive]).seconds,
        )

    def _list_of(self, files: Iterable[Path], name: str = "some.txt") -> Path:
        (path := self._scratch / name).write_text("".join(f"{file}\n" for file in files))
        return path


def _unless_it_fails(measure: Callable[[Command], Usage], command: Command) -> Usage | None:
    """A peer that crashes gets that in its row, and does not end the report."""
    try:
        return measure(command)
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return None


def _megabytes(usage: Usage) -> int:
    return round(usage.peak_bytes / 10**6)


def _table(heading: str, rows: Iterable[Sequence[object]]) -> None:
    print(f"| {heading} |\n| --- |{' ---: |' * heading.count('|')}", flush=True)
    for row in rows:
        _row(*row)


def _row(*cells: object) -> None:
    forms = {int: ",", float: ".2f"}
    texts = (format(cell, forms.get(type(cell), "")) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--levels", default="12379", help="of the part levels; default: 12379")
    parser.add_argument("--scale", type=float, default=1, help="of simulated inputs; default: 1")
    parser.add_argument(
        "--mbgc-threads", type=int, default=CORES, metavar="N", help="for decoding; default: 2"
    )
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.parts).difference(_PARTS):
        parser.error(f"the parts are {', '.join(_PARTS)}; not {name}")
    files = sorted(file.resolve() for file in arguments.folder.iterdir() if file.is_file())
    # An installed package has its bytecode, without which every command would compile it.
    compileall.compile_dir(Path(dnacomp.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as scratch:
        report = Report(files, Path(scratch), arguments)
        for name in arguments.parts or _PARTS:
            print(f"\n### {name}\n")
            getattr(report, name)()


if __name__ == "__main__":
    main()
