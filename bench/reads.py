"""FASTQ, short records and odd files against their peers: `bench/run reads [PART ...]`.

The parts are sizes, assemblies, speed, forms and scaling. Peers are commands on PATH.
"""

from __future__ import annotations

import os
import random
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import dnacomp

from .inputs import input_path
from .measure import run_measured
from .parts import run_parts

_READS = ("illumina", "nanopore", "srr059298")
_COMMAND = (sys.executable, "-m", "dnacomp")
_BASE_OF_BYTE = bytes(b"ACGT"[byte % 4] for byte in range(256))


def sizes(folder: Path) -> None:
    """Bytes at each level, and where level 5 spends them."""
    for name in (*_READS, "hairpin"):
        data = input_path(name).read_bytes()
        print(f"\n{name}, {len(data):,} bytes")
        for level in (1, 3, 5, 9):
            archive = dnacomp.compress(data, level)
            if dnacomp.decompress(archive) != data:
                raise SystemExit(f"{name} does not come back from level {level}.")
            streams = dnacomp.info(archive).streams.items()
            parts = ", ".join(f"{label} {size:,}" for label, size in streams if size > 999)
            print(f"  level {level}   {len(archive):>10,}   {parts}", flush=True)
        for peer in _installed("zstd -3", "gzip -6"):
            print(f"  {peer}   {len(_output_of(peer, data)):>10,}")


def assemblies(folder: Path) -> None:
    """Level 5 against xz -9: real contigs, and related strains cut into short ones."""
    rng = random.Random(0)
    strains = re.sub(rb">.*|\n", b"", input_path("hpylori5").read_bytes())[: 4 << 20]
    pieces, start = [], 0
    while start < len(strains):
        length = int(rng.lognormvariate(6, 0.7)) + 100
        # An assembler's contigs overlap by a k-mer.
        pieces.append(strains[start : start + length + 55])
        start += length
    pieces.sort(key=len, reverse=True)
    fragments = b"".join(
        b">NODE_%d_length_%d_cov_%.6f\n%s\n" % (number, len(piece), rng.gauss(30, 5), piece)
        for number, piece in enumerate(pieces, 1)
    )
    contigs = input_path("contigs").read_bytes()[: 4 << 20]
    print()
    for name, data in (("contigs, first 4 MiB", contigs), ("strains in fragments", fragments)):
        peers = "".join(f"   {xz} {len(_output_of(xz, data)):,}" for xz in _installed("xz -9"))
        print(f"{name}   level 5 {len(dnacomp.compress(data)):,}{peers}", flush=True)


def speed(folder: Path) -> None:
    """One core, file to null device. dnacomp runs in this process, so its start is left out."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    print(f"\n{'':<12}{'MB/s':>16}{'peer, MB/s':>20}{'speed ratio':>14}")
    for level, peer, rounds in ((1, "zstd -3", 5), (5, "gzip -6", 2)):
        for name in _READS if _installed(peer) else ():
            path = input_path(name)
            ours = partial(dnacomp.compress_file, path, os.devnull, level)
            command = [*peer.split(), *["--single-thread"] * (level == 1), "-c", path]
            theirs = partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True)
            times = [(_seconds(ours), _seconds(theirs)) for _ in range(rounds)]
            our, their = (path.stat().st_size / min(run) / 1e6 for run in zip(*times, strict=True))
            row = f"{name:<12}level {level}{our:>9.1f}    {peer}{their:>9.1f}{our / their:>14.2f}"
            print(row, flush=True)
    os.sched_setaffinity(0, allowed)


def forms(folder: Path) -> None:
    """What odd forms that add no information cost over the clean file."""
    edits: dict[str, Callable[[bytes], bytes]] = {
        "CRLF": lambda text: text.replace(b"\n", b"\r\n"),
        "double spacing": lambda text: text.replace(b"\n", b"\n\n"),
        "trailing spaces": lambda text: text.replace(b"\n", b" \n"),
        "mark and title": lambda text: b"\xef\xbb\xbfA title\n" + text,
        "lower case": partial(re.sub, rb"(?m)^[ACGTUN]+$", lambda line: line[0].lower()),
        "cut short": lambda text: text[:-50],
    }
    print(f"\n{'':<20}" + "".join(f"{form:>17}" for form in edits))
    for name in ("ecoli", "hairpin", "illumina"):
        text = input_path(name).read_bytes()
        for level in (1, 5):
            clean = len(dnacomp.compress(text, level))
            costs = (
                len(dnacomp.compress(edit(text), level)) / clean - 1 for edit in edits.values()
            )
            row = "".join(f"{cost:>+17.2%}" for cost in costs)
            print(f"{name:<12}level {level} {row}", flush=True)


def scaling(folder: Path) -> None:
    """The command's time and memory when the input grows tenfold."""
    text, archive = folder / "input", folder / "input.dnac"
    print(f"\n{'':<36}{'compress':>20}{'decompress':>20}")
    for record in (_tiny_fasta, _tiny_fastq):
        for level in (1, 5):
            for count in (100_000, 1_000_000):
                with text.open("wb") as file:
                    file.writelines(_records(record, count))
                usages = (
                    run_measured([*_COMMAND, "compress", f"-{level}", "-f", text]),
                    run_measured([*_COMMAND, "test", archive]),
                )
                row = "".join(f"{seconds:>9.2f} s{peak / 1e6:>6.0f} MB" for seconds, peak in usages)
                print(
                    f"{record.__name__[-5:]}, level {level}, {count:>9,} records   {row}",
                    flush=True,
                )


def _tiny_fasta(number: int, bases: bytes) -> bytes:
    return b">r%d\n%s\n" % (number, bases)


def _tiny_fastq(number: int, bases: bytes) -> bytes:
    return b"@r%d\n%s\n+\n%s\n" % (number, bases, bases[::-1])


def _records(record: Callable[[int, bytes], bytes], count: int) -> Iterator[bytes]:
    rng = random.Random(0)
    for number in range(count):
        yield record(number, rng.randbytes(rng.getrandbits(3)).translate(_BASE_OF_BYTE))


def _installed(*peers: str) -> list[str]:
    return [peer for peer in peers if shutil.which(peer.split()[0])]


def _output_of(peer: str, data: bytes) -> bytes:
    return subprocess.run(peer.split(), input=data, capture_output=True, check=True).stdout


def _seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def main() -> None:
    # Scaling first, since a child's peak includes this process's size.
    run_parts(scaling, sizes, assemblies, speed, forms)


if __name__ == "__main__":
    main()
