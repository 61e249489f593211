"""Exact archives, by the writer of the gzip file: `bench/run exact [PART ...]`.

The parts are sizes and speeds. Everything runs as a command on two cores, so Python's start counts.
Rivals take turns, and the best time of each counts. Writers that are not on PATH are left out.
"""

from __future__ import annotations

import filecmp
import shutil
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import dnacomp

from .inputs import input_path
from .measure import run_measured
from .parts import run_parts

_INPUTS = ("srr059298",)
_ROUNDS = 3
_CORES = 2
_DNACOMP = (sys.executable, "-m", "dnacomp")
# Arguments: a module with gzip's interface, a level, lines for each member or 0, and the file.
_PYTHON_WRITER = """
import importlib, itertools, sys
module, level, lines = importlib.import_module(sys.argv[1]), *map(int, sys.argv[2:4])
with open(sys.argv[4], "rb") as file:
    while part := b"".join(itertools.islice(file, lines)) if lines else file.read():
        sys.stdout.buffer.write(module.compress(part, level, mtime=0))
"""

Command = Sequence[str | Path]


class _Writer(NamedTuple):
    name: str
    command: Command
    on_two: Command | None = None
    """What does the same work on two threads, if that is another command."""


def _writers() -> Iterator[_Writer]:
    def python(module: str, level: int, lines: int = 0) -> Command:
        return sys.executable, "-c", _PYTHON_WRITER, module, str(level), str(lines)

    for level in 1, 6, 9:
        pigz = ("pigz", "-p", str(_CORES), f"-{level}", "-c")
        yield _Writer(f"zlib -{level}", python("gzip", level), pigz)
        yield _Writer(f"gzip -{level}", ("gzip", f"-{level}", "-c"), pigz)
        yield _Writer(f"pigz -{level}", pigz)
    yield _Writer("zlib -1, a member for each read", python("gzip", 1, 4))
    yield _Writer("zlib -4, a member for 250 reads", python("gzip", 4, 1000))
    for level in 1, 6, 7, 9:
        yield _Writer(f"bgzip -l {level}", ("bgzip", "-@", str(_CORES), "-l", str(level), "-c"))
    for level in 1, 6, 9, 12:
        yield _Writer(f"libdeflate -{level}", ("libdeflate-gzip", f"-{level}", "-c"))
    for level in 1, 2, 3:
        yield _Writer(f"igzip -{level}", ("igzip", f"-{level}", "-c"))
    for level in 1, 6, 9:
        yield _Writer(f"zlib-ng -{level}", python("zlib_ng.gzip_ng", level))


def _files(plain: Path, file: Path) -> Iterator[_Writer]:
    """Each writer that is installed, once it has written `file`."""
    for writer in _writers():
        is_missing = writer.name.startswith("zlib-ng") and find_spec("zlib_ng") is None
        if not is_missing and shutil.which(writer.command[0]):
            run_measured([*writer.command, plain], cores=_CORES, stdout=file)
            yield writer


def sizes(folder: Path) -> None:
    """How much larger the exact archive is than the plain one, and its share of the gzip file."""
    file = folder / "a.gz"
    for name in _INPUTS:
        plain = input_path(name)
        plain_size = dnacomp.compress_file(plain, folder / "a.dnac", force=True).stat().st_size
        print(f"{name}: the plain archive has {plain_size:,} bytes")
        for writer in _files(plain, file):
            size = dnacomp.compress_file(file, force=True, exact=True, verify=True).stat().st_size
            more, share = size / plain_size - 1, size / file.stat().st_size
            print(f"  {writer.name:<32}{size:>12,}{more:+9.2%}{share:7.0%} of the gzip", flush=True)


def speeds(folder: Path) -> None:
    """Restoring against the writer; writing against that plus a plain `compress`; and `cat`."""
    file, back, exact, ordinary = (folder / name for name in ("a.gz", "b", "a.dnac", "b.dnac"))
    for name in _INPUTS:
        plain = input_path(name)
        print(f"{name}: the writer's seconds; the times of restoring, writing and cat as ratios")
        for writer in _files(plain, file):
            commands: dict[str, Command] = {
                "writer": (*(writer.on_two or writer.command), plain),
                "compress": (*_DNACOMP, "compress", "-qf", file, "-o", ordinary),
                "write": (*_DNACOMP, "compress", "-qf", "--exact", file, "-o", exact),
                "restore": (*_DNACOMP, "decompress", "-c", exact),
                "cat plain": (*_DNACOMP, "cat", ordinary),
                "cat": (*_DNACOMP, "cat", exact),
            }
            turns = [
                {
                    label: run_measured(command, cores=_CORES).seconds
                    for label, command in commands.items()
                }
                for _ in range(_ROUNDS)
            ]
            best = {label: min(turn[label] for turn in turns) for label in commands}
            ratios = (
                best["restore"] / best["writer"],
                best["write"] / (best["writer"] + best["compress"]),
                best["cat"] / best["cat plain"],
            )
            cells = "".join(f"{ratio:7.2f}" for ratio in ratios)
            print(f"  {writer.name:<32}{best['writer']:7.2f}{cells}", flush=True)
            if not filecmp.cmp(dnacomp.decompress_file(exact, back, force=True), file, False):
                raise SystemExit("the file does not come back")


if __name__ == "__main__":
    run_parts(sizes, speeds)
