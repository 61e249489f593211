"""Runs one compressor of reads on the files of a run, and checks that they come back."""

from __future__ import annotations

import filecmp
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from .measure import Usage, run_measured

Command = Sequence[str | Path]
_DNACOMP = (sys.executable, "-m", "dnacomp")


class Result(NamedTuple):
    label: str
    size: int
    bases_size: int | None
    """The bytes that the bases take, if the tool says."""
    compress: Usage
    decompress: Usage
    is_exact: bool


Tool = Callable[[Sequence[Path], Path], Result]
"""Takes the files and an empty folder."""


def measure(tool: Tool, files: Sequence[Path]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        return tool([file.resolve() for file in files], Path(folder))


def dnacomp(level: int = 5, threads: int = 2, *flags: str, reference: Path | None = None) -> Tool:
    """Several files are coded together, as mates."""
    shared = [f"-T{threads}", *(["--reference", str(reference)] if reference else [])]
    label = " ".join(["dnacomp", f"-{level}", f"-T{threads}", *flags, *shared[1:2]])

    def run(files: Sequence[Path], folder: Path) -> Result:
        archive, outputs = folder / "archive.dnac", [folder / file.name for file in files]
        pack: Command = ["create", "--recovery", "0", archive, *files]
        unpack: Command = ["extract", archive, "-C", folder]
        if len(files) == 1:
            pack = ["compress", files[0], "-o", archive]
            unpack = ["decompress", archive, "-o", outputs[0]]
        compress = run_measured([*_DNACOMP, *pack, f"-{level}", *shared, *flags], cores=threads)
        decompress = run_measured([*_DNACOMP, *unpack, *shared], cores=threads)
        if not _are_same(files, outputs):
            raise SystemExit(f"{files[0].name} does not come back from {label}.")
        bases = _bases_size(_DNACOMP, archive)
        return Result(label, archive.stat().st_size, bases, compress, decompress, True)

    return run


def earlier_dnacomp(command: str, level: int = 5) -> list[Tool]:
    """Like the peers below, it gives no tool if the command is not on PATH."""
    pack, unpack = [command, "compress", f"-{level}", "-T2", "-c"], [command, "cat", "-T2"]
    return _each_alone(f"{command} -{level} -T2", pack, unpack, is_dnacomp=True)


def gzip() -> list[Tool]:
    if shutil.which("pigz"):
        return _each_alone("pigz -6 -p2, gzip -d", ["pigz", "-6", "-p2", "-c"], ["gzip", "-dc"])
    return _each_alone("gzip -6", ["gzip", "-6", "-c"], ["gzip", "-dc"])


def spring() -> list[Tool]:
    def run(files: Sequence[Path], folder: Path) -> Result:
        archive, log = folder / "archive", folder / "log"
        outputs = [folder / file.name for file in files]
        pack: Command = ["spring", "-t2", "-c", "-i", *files, "-o", archive]
        if _has_long_reads(files[0]):
            pack = [*pack, "--long"]
        compress = run_measured(pack, cores=2, folder=folder, stdout=log)
        unpack: Command = ["spring", "-t2", "-d", "-i", archive, "-o", *outputs]
        decompress = run_measured(unpack, cores=2, folder=folder)
        found = re.search(r"Reads:\s+(\d+) bytes", log.read_text())
        bases, is_exact = int(found[1]) if found else None, _are_same(files, outputs)
        return Result("SPRING -t2", archive.stat().st_size, bases, compress, decompress, is_exact)

    return [run] if shutil.which("spring") else []


def fqxv() -> list[Tool]:
    def run(files: Sequence[Path], folder: Path) -> Result:
        archive, command = folder / "archive.fqxv", ["fqxv", "--threads=2"]
        compress = run_measured([*command, "compress", "--max", *files, "-o", archive], cores=2)
        (out := folder / "out").mkdir()
        to: Command = ["--split", out / "r", "--no-gzip"] if files[1:] else ["-o", out / "r.fq"]
        decompress = run_measured([*command, "decompress", archive, *to], cores=2)
        is_exact = _are_same(files, sorted(out.iterdir()))
        return Result("fqxv --max", archive.stat().st_size, None, compress, decompress, is_exact)

    return [run] if shutil.which("fqxv") else []


def _each_alone(label: str, pack: Command, unpack: Command, is_dnacomp: bool = False) -> list[Tool]:
    def run(files: Sequence[Path], folder: Path) -> Result:
        archives = [folder / f"{number}.packed" for number in range(len(files))]
        outputs = [folder / file.name for file in files]
        compress, decompress = _in_turn(pack, files, archives), _in_turn(unpack, archives, outputs)
        size = sum(archive.stat().st_size for archive in archives)
        bases = sum(_bases_size(pack[:1], archive) for archive in archives) if is_dnacomp else None
        return Result(label, size, bases, compress, decompress, _are_same(files, outputs))

    return [run] if shutil.which(pack[0]) else []


def _in_turn(command: Command, sources: Sequence[Path], targets: Sequence[Path]) -> Usage:
    usages = [
        run_measured([*command, source], cores=2, stdout=target)
        for source, target in zip(sources, targets, strict=True)
    ]
    return Usage(sum(each.seconds for each in usages), max(each.peak_bytes for each in usages))


def _bases_size(command: Command, archive: Path) -> int:
    done = subprocess.run([*command, "info", "--json", archive], capture_output=True, check=True)
    return int(json.loads(done.stdout)["streams"].get("bases", 0))


def _has_long_reads(file: Path) -> bool:
    """Going by the start of the file. SPRING needs a flag for reads of over 511 bases."""
    with file.open("rb") as lines:
        return max(map(len, lines.readlines(1 << 20))) > 512


def _are_same(files: Sequence[Path], outputs: Sequence[Path]) -> bool:
    return all(filecmp.cmp(*pair, shallow=False) for pair in zip(files, outputs, strict=True))
