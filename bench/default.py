"""The default level on genomes: `bench/run default [PART ...]`.

speed     both directions on one core, beside gzip and bgzip
cores     all threads against one
regions   open an archive and fetch one kilobase, on chrx70
gigabase  the same on a generated genome of 1 Gb
human     generated genomes of 3.2 Gb: one alone, and one against it as the reference

The last needs 8 GB of temporary files.
"""

from __future__ import annotations

import filecmp
import os
import random
import statistics
import sys
import time
from functools import partial
from itertools import chain
from pathlib import Path

import dnacomp
from dnacomp._format.superblocks import Superblock
from dnacomp._io.source import MemorySource
from dnacomp._read.state import read_steps

from .inputs import input_path
from .measure import Usage, run_measured
from .parts import run_parts
from .side_by_side import compress, decompress, peer, pinned, time_side_by_side

_COMMAND = (sys.executable, "-m", "dnacomp")
_QUERIES, _REGION_BASES = 200, 1000


def speed(folder: Path) -> None:
    for name in ("pfal", "chrx70"):
        path, gz, bgz = input_path(name), folder / f"{name}.gz", folder / f"{name}.bgz"
        archives = {level: folder / f"{name}.{level}.dnac" for level in (5, 4, 3)}
        tasks = {
            f"level {level}": partial(dnacomp.compress_file, path, archive, level, force=True)
            for level, archive in archives.items()
        }
        gzip = peer("gzip -6", ["gzip", "-6", "-c", path], gz)
        time_side_by_side(f"{name}, compress", path.stat().st_size, tasks | gzip, rounds=1)
        for make in peer("bgzip", ["bgzip", "-@2", "-c", path], bgz).values():
            make()
        tasks = {f"level {level}": partial(decompress, each) for level, each in archives.items()}
        tasks |= peer("gzip -d", ["gzip", "-dc", gz]) | peer("bgzip -d", ["bgzip", "-dc", bgz])
        time_side_by_side(f"{name}, decompress", path.stat().st_size, tasks, rounds=5)


def cores(folder: Path) -> None:
    count = len(os.sched_getaffinity(0))
    for name in ("pfal", "chrx70"):
        path = input_path(name)
        archive = dnacomp.compress_file(path, folder / f"{name}.dnac")
        for direction, work, rounds in (
            ("compress", partial(compress, path, 5), 2),
            ("decompress", partial(decompress, archive), 9),
        ):
            tasks = {f"threads: {threads}": partial(work, threads) for threads in (count, 1)}
            title = f"{name}, {direction}"
            time_side_by_side(title, path.stat().st_size, tasks, rounds=rounds, cores=count)


def regions(folder: Path) -> None:
    _report_regions("chrx70", input_path("chrx70"), folder)


def gigabase(folder: Path) -> None:
    from . import generated

    pieces = map(generated.piece, range(10**9 // generated.PIECE_BASES + 1))
    _report_regions("generated, 1 Gb", generated.write_fasta(folder / "a.fa", pieces), folder)


def human(folder: Path) -> None:
    from . import generated

    count = 3_200_000_000 // generated.PIECE_BASES
    own = count - count // 10

    def genome() -> chain[object]:
        """Its last tenth is a copy of its first, 0.5% away."""
        copies = (generated.mutated(generated.piece(n), 0.005, n) for n in range(count - own))
        return chain(map(generated.piece, range(own)), copies)

    reference = generated.write_fasta(folder / "reference.fa", genome())
    archive = _round_trip("generated, 3.2 Gb alone", reference)
    source = MemorySource(memoryview(archive.read_bytes()))
    last = [part for _, part, _ in read_steps(source) if isinstance(part, Superblock)][-2:]
    bits = 8 * sum(len(part.pieces) for part in last) / sum(part.length for part in last)
    print(f"  the distant copy at its end: {bits:.3f} bits per base")
    del source, last
    pieces = (generated.mutated(bases, 0.001, count + n) for n, bases in enumerate(genome()))
    other = generated.write_fasta(folder / "other.fa", pieces)
    _round_trip("generated, 3.2 Gb, 0.1% from its reference", other, "--reference", reference)
    start = generated.write_fasta(folder / "start.fa", map(generated.piece, range(2)))
    indexing = _run("compress", "-c", start, "--reference", reference)
    print(f"  of which reading and indexing the reference: {indexing.seconds:.1f} s")


def _run(*words: str | Path, stdout: Path | None = None) -> Usage:
    return run_measured([*_COMMAND, *words], cores=len(os.sched_getaffinity(0)), stdout=stdout)


def _round_trip(title: str, genome: Path, *flags: str | Path) -> Path:
    archive, restored = genome.with_suffix(".dnac"), genome.with_suffix(".out")
    usages = {
        "compress": _run("compress", "-c", genome, *flags, stdout=archive),
        "decompress": _run("cat", archive, *flags, stdout=restored),
    }
    if not filecmp.cmp(genome, restored, shallow=False):
        raise SystemExit("The genome did not come back.")
    restored.unlink()
    print(f"\n{title}: {genome.stat().st_size:,} bytes in {archive.stat().st_size:,}")
    for direction, usage in usages.items():
        print(f"  {direction}: {usage.seconds:.1f} s, {usage.peak_bytes / 1e9:.2f} GB", flush=True)
    return archive


def _report_regions(title: str, genome: Path, folder: Path) -> None:
    import pysam

    archive, rng = folder / "a.dnac", random.Random(0)
    _run("compress", "-c", genome, stdout=archive)
    (link := folder / "plain.fa").symlink_to(genome)
    milliseconds, slowest = [], ""
    with pysam.FastaFile(str(link)) as plain, pinned(1):
        for _ in range(_QUERIES):
            (name,) = rng.choices(plain.references, plain.lengths)
            start = rng.randrange(plain.get_reference_length(name) - _REGION_BASES)
            began = time.perf_counter()
            with dnacomp.Archive(archive) as opened:
                found = opened.fetch(name, start, start + _REGION_BASES)
            milliseconds.append(1000 * (time.perf_counter() - began))
            if found != plain.fetch(name, start, start + _REGION_BASES):
                raise SystemExit(f"{name}:{start} differs.")
            if milliseconds[-1] == max(milliseconds):
                slowest = f"{name}:{start + 1}-{start + _REGION_BASES}"
    # A child's peak includes this process's size, so a fresh process starts the one that counts.
    peak = f"run_measured({[*_COMMAND, 'get', str(archive), slowest]}).peak_bytes"
    code = f"from bench.measure import run_measured; print({peak})"
    run_measured([sys.executable, "-c", code], stdout=folder / "peak")
    print(
        f"\n{title}, open and fetch 1 kb, {_QUERIES} times on one core: "
        f"median {statistics.median(milliseconds):.1f} ms, worst {max(milliseconds):.1f} ms; "
        f"`get` of the worst takes {int((folder / 'peak').read_text()) / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    run_parts(speed, cores, regions, gigabase, human)
