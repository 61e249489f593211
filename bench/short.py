"""A benchmark of seconds that needs no downloads: `python -m bench.short`.

The wheels workflow runs it on each platform. The genome and the reads are simulated. Calls are in
one process, on one thread, beside Python's zlib.
"""

from __future__ import annotations

import platform
import tempfile
import time
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dnacomp
from dnacomp._native import simd_path

from . import generated, simulate


def timed(work: Callable[[bytes], bytes], data: bytes) -> tuple[bytes, float]:
    """The result, and the best time of as many runs as fit half a second."""
    times: list[float] = []
    while sum(times) < 0.5:
        start = time.perf_counter()
        result = work(data)
        times.append(time.perf_counter() - start)
    return result, min(times)


def report(name: str, text: bytes, levels: tuple[int, ...]) -> None:
    deflated, deflating = timed(zlib.compress, text)
    inflating = timed(zlib.decompress, deflated)[1]
    for level in levels:
        archive, packing = timed(partial(dnacomp.compress, level=level, threads=1), text)
        restored, unpacking = timed(partial(dnacomp.decompress, threads=1), archive)
        if restored != text:
            raise SystemExit(f"{name} did not come back from level {level}")
        megabytes = len(text) / 1e6
        print(
            f"| {name} | {level} | {len(archive):,} "
            f"| {megabytes / packing:.1f} | {deflating / packing:.2f} "
            f"| {megabytes / unpacking:.1f} | {inflating / unpacking:.2f} |"
        )


def main() -> None:
    print(f"{platform.system()} on {platform.machine()}, with {simd_path()}\n")
    print("| Input | Level | Bytes | Compress, MB/s | Times zlib | Decompress, MB/s | Times zlib |")
    print("| --- |" + " ---: |" * 6)
    with tempfile.TemporaryDirectory() as folder:
        genome = generated.write_fasta(Path(folder, "genome.fa"), map(generated.piece, range(4)))
        report("Simulated genome", genome.read_bytes(), (1, 2, 5, 7))
    run = simulate.shotgun(generated.piece(0)[:200_000], coverage=10)
    reads = b"".join(record for first, _ in simulate.records(run) for record in first)
    report("Simulated reads", reads, (1, 5))


if __name__ == "__main__":
    main()
