"""What a command takes beside its work: `bench/run overheads [start] [memory] [records]`."""

from __future__ import annotations

import random
import sys
from functools import partial
from pathlib import Path

import dnacomp

from .inputs import input_path
from .measure import run_measured
from .parts import run_parts
from .side_by_side import peer, time_side_by_side

_COMMAND = Path(sys.executable).with_name("dnacomp")


def start(folder: Path) -> None:
    (tiny := folder / "tiny.dnac").write_bytes(dnacomp.compress(b">x\nGATTACA\n"))
    with dnacomp.Collection(few := folder / "set.dnac", "w") as collection:
        collection.add(b">x\nGATTACA\n", name="x.fa")
    commands: dict[str, list[str | Path]] = {
        "python -c pass": [sys.executable, "-c", "pass"],
        "cat": [_COMMAND, "cat", tiny],
        "get": [_COMMAND, "get", tiny, "x:1-4"],
        "list": [_COMMAND, "list", few],
    }
    tasks = {label: partial(run_measured, command) for label, command in commands.items()}
    time_side_by_side("A tiny archive", 0, tasks, rounds=40)
    genome = input_path("ecoli")
    archive = dnacomp.compress_file(genome, folder / "ecoli.dnac")
    run_measured(["gzip", "-c", genome], stdout=(packed := folder / "ecoli.gz"))
    tasks = peer("gzip -d", ["gzip", "-dc", packed]) | peer("cat", [_COMMAND, "cat", archive])
    time_side_by_side("ecoli", genome.stat().st_size, tasks, rounds=20)


def memory(folder: Path) -> None:
    for name in ("chrx70", "contigs", "hiseq_1"):
        for allowed in ("64M", "256M"):
            words = ["compress", "-fT32", "--memory", allowed, "-o", folder / "a", input_path(name)]
            peak = run_measured([_COMMAND, *words], cores=2).peak_bytes
            print(f"{name}, --memory {allowed}, 32 threads: {peak >> 20}M", flush=True)


def records(folder: Path) -> None:
    """One region from three million simulated short records, beside decoding them all."""
    bases = "".join(random.Random(1).choices("ACGT", k=1 << 20))
    with dnacomp.open(archive := folder / "a.dnac", "wt") as file:
        for number in range(3_000_000):
            at = 7 * number % 10**6
            file.write(f">r{number}\n{bases[at : at + 8]}\n")
    for words in (["cat", archive], ["get", archive, "r2999999"]):
        seconds, peak = min(run_measured([_COMMAND, *words], cores=2) for _ in range(3))
        print(f"{words[0]}: {seconds:.2f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    run_parts(start, memory, records)
