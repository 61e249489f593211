"""Recovery data and upkeep: `bench/run recovery FOLDER [PART ...]`.

FOLDER holds related assemblies, as for `collection`. Commands run on two cores. The parts:

    cost      size and time of the default recovery data, for FOLDER and the simulated run ecoli40
    small     its size for small archives, and after many single adds
    par2      size, time and what is survived, beside par2 at the same percentage
    upkeep    add --update and rename, against create
"""

from __future__ import annotations

import argparse
import os
import random
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import dnacomp

from .collection_runs import DNACOMP, Command, run
from .deep_reads import mate_files

_SECTOR = 4096
_REPEATS, _TRIALS = 3, 10
Harm = Callable[[bytearray, int, random.Random], None]


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _best(*commands: Command, before: Callable[[], object] = lambda: None) -> list[float]:
    """The least time of each command. They take turns, so that a slow spell hits them alike."""

    def timed(command: Command) -> float:
        before()
        return run(command).seconds

    rounds = [[timed(command) for command in commands] for _ in range(_REPEATS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _inputs(folder: Path) -> dict[str, Sequence[Path]]:
    return {folder.name: [folder], "ecoli40": mate_files("ecoli40")}


def cost(folder: Path, scratch: Path) -> None:
    _row("Input", "Bytes without", "With", "Size", "create", "test", "CPU s for the parity alone")
    bare, protected = scratch / "bare", scratch / "protected"
    for name, inputs in _inputs(folder).items():
        creates = _best(
            [*DNACOMP, "create", "-f", "--recovery", "0", bare, *inputs],
            [*DNACOMP, "create", "-f", protected, *inputs],
        )
        tests = _best([*DNACOMP, "test", bare], [*DNACOMP, "test", protected])
        copying, encoding = (
            min(run(command).cpu_seconds for _ in range(_REPEATS))
            for percent in "01"
            for command in [[*DNACOMP, "repair", bare, "--recovery", percent, "-o", os.devnull]]
        )
        sizes = bare.stat().st_size, protected.stat().st_size
        ratios = (f"{new / old:.4f} ({old:,.2f})" for old, new in (creates, tests))
        size_cells = (*(f"{size:,}" for size in sizes), f"{sizes[1] / sizes[0]:.4f}")
        _row(name, *size_cells, *ratios, f"{encoding - copying:.2f}")


def small(folder: Path, scratch: Path) -> None:
    _row("Bytes without", "Recovery data", "Share")
    for size in (1000, 10_000, 100_000, 200_000, 500_000, 1_000_000, 1_500_000, 10_000_000):
        data = random.Random(size).randbytes(size)
        bare, protected = (len(dnacomp.compress(data, 1, recovery=percent)) for percent in (0, 1))
        _row(f"{bare:,}", f"{protected - bare:,}", f"{protected / bare - 1:.1%}")
    sizes = []
    for percent in (0, 1):
        for file in sorted(folder.iterdir())[:30]:
            with dnacomp.Collection(scratch / str(percent), "a", recovery=percent) as collection:
                collection.add(file)
        sizes.append((scratch / str(percent)).stat().st_size)
    _row(
        f"{sizes[0]:,}, from 30 adds", f"{sizes[1] - sizes[0]:,}", f"{sizes[1] / sizes[0] - 1:.1%}"
    )


def _bits(data: bytearray, count: int, rng: random.Random) -> None:
    for bit in rng.sample(range(8 * len(data)), count):
        data[bit // 8] ^= 1 << bit % 8


def _sectors(data: bytearray, count: int, rng: random.Random) -> None:
    for start in rng.sample(range(0, len(data), _SECTOR), count):
        data[start : start + _SECTOR] = bytes(min(_SECTOR, len(data) - start))


def _run_of_kib(data: bytearray, count: int, rng: random.Random) -> None:
    start = rng.randrange(len(data) - 1024 * count)
    data[start : start + 1024 * count] = rng.randbytes(1024 * count)


def _most_survived(files: Sequence[Path], repair: Callable[[], object], harm: Harm) -> int:
    """To within a tenth, the most harm after which the first file comes back in every trial.

    The files are harmed as if they lay end to end.
    """
    originals = [file.read_bytes() for file in files]

    def write(data: bytes | bytearray) -> None:
        for file, original in zip(files, originals, strict=True):
            file.write_bytes(data[: len(original)])
            data = data[len(original) :]

    def survives(amount: int, seed: int) -> bool:
        harm(data := bytearray().join(originals), amount, random.Random(seed))
        write(data)
        repair()
        return files[0].read_bytes() == originals[0]

    low, high = 0, None
    while high is None or high - low > max(1, low // 10):
        amount = max(1, 4 * low) if high is None else (low + high) // 2
        if all(survives(amount, seed) for seed in range(_TRIALS)):
            low = amount
        else:
            high = amount
    write(b"".join(originals))
    return low


def par2(folder: Path, scratch: Path) -> None:
    """For FOLDER's collection. par2 is also run with larger blocks, which cost it less."""
    _row("Tool", "Added bytes", "Protect, s", "Mend, s", "Bits", "Sectors", "Run, KiB")
    bare, ours = scratch / "bare", scratch / "ours"
    run([*DNACOMP, "create", "--recovery", "0", bare, folder])
    whole = bare.read_bytes()

    def row(
        label: str,
        protect: Command,
        mend: Command,
        made: Callable[[], list[Path]],
        repair: Callable[[], object],
    ) -> None:
        def clear() -> None:
            for file in scratch.glob("bare.*"):
                file.unlink()

        (protecting,) = _best(protect, before=clear)
        files = made()
        first, added = (
            files[0].read_bytes(),
            sum(file.stat().st_size for file in files) - len(whole),
        )
        damaged = first[:_SECTOR] + bytes(_SECTOR) + first[2 * _SECTOR :]
        (mending,) = _best(mend, before=lambda: files[0].write_bytes(damaged))
        limits = (_most_survived(files, repair, harm) for harm in (_bits, _sectors, _run_of_kib))
        _row(label, f"{added:,}", f"{protecting:.2f}", f"{mending:.2f}", *limits)

    def repair_ours() -> None:
        with suppress(dnacomp.CorruptError):
            dnacomp.repair(ours)

    def repair_theirs() -> None:
        subprocess.run(mend, capture_output=True, check=False)
        for backup in scratch.glob("bare.[0-9]*"):
            backup.unlink()

    protect: Command = [*DNACOMP, "repair", bare, "--recovery", "1", "-fo", ours]
    row("dnacomp", protect, [*DNACOMP, "repair", ours], lambda: [ours], repair_ours)
    mend: Command = ["par2", "repair", "-qq", scratch / "bare.par2"]
    for flags in (["-r1"], ["-r1", "-n1", "-s8192"]) if shutil.which("par2") else ():
        row(
            f"par2 {' '.join(flags)}",
            ["par2", "create", "-qq", *flags, bare],
            mend,
            lambda: [bare, *sorted(scratch.glob("bare.*par2"))],
            repair_theirs,
        )


def upkeep(folder: Path, scratch: Path) -> None:
    _row("Step", "Seconds", "Against create")
    files = sorted(folder.iterdir())
    whole, most, work = scratch / "whole", scratch / "most", scratch / "work"
    (creating,) = _best([*DNACOMP, "create", "-f", whole, folder])
    _row("create", f"{creating:.2f}", 1)
    run([*DNACOMP, "create", most, *files[:-10]])
    changed = scratch / files[0].name
    changed.write_bytes(files[0].read_bytes().replace(b"GATTACA", b"GATTAGA"))
    for label, start, words in (
        ("replace the first member", whole, ["add", work, "--update", changed]),
        ("update with ten new files", most, ["add", work, "--update", folder]),
        ("update with no change", whole, ["add", work, "--update", folder]),
        ("rename", whole, ["rename", work, files[0].name, "new.fa"]),
    ):
        (seconds,) = _best([*DNACOMP, *words], before=partial(shutil.copyfile, start, work))
        _row(label, f"{seconds:.2f}", f"{seconds / creating:.2f}")


def main() -> None:
    parts = {part.__name__: part for part in (cost, small, par2, upkeep)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        if name not in parts:
            parser.error(f"the parts are {', '.join(parts)}; not {name}")
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](arguments.folder, Path(scratch))


if __name__ == "__main__":
    main()
