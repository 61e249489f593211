"""Real runs beside SPRING, CRAM 3.1, gzip and igzip: `bench/run real_reads [PART ...]`.

The parts are sizes and speed. Peers are commands on PATH, and a missing one is left out.
"""

from __future__ import annotations

import gzip
import os
import resource
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

import dnacomp

from . import read_tools
from .inputs import corpus, input_path
from .parts import run_parts

_SINGLES = ("sirv", "pacbio", "tags10x", "dropseq", "srr059298")
_ROUNDS = 3


def _runs(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    """The name and the plain files of each run. `$DNACOMP_BENCH_RUNS` may name some of them."""
    runs = {name: [input_path(name)] for name in _SINGLES}
    runs["hiseq"] = [input_path("hiseq_1"), input_path("hiseq_2")]
    for name in ("sars2", "hifi16s"):
        for packed in (file for file in corpus(f"reads/{name}") if file.suffix == ".gz"):
            (plain := folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
            runs.setdefault(name, []).append(plain)
    for name in os.environ.get("DNACOMP_BENCH_RUNS", "").split() or runs:
        yield name, runs[name]


def _as_one_file(files: Sequence[Path], folder: Path) -> Path:
    """Mates are interleaved, so that every tool decodes the same text."""
    if len(files) == 1:
        return files[0]
    lines = [file.read_bytes().splitlines(keepends=True) for file in files]
    with (path := folder / "interleaved.fq").open("wb") as out:
        for start in range(0, len(lines[0]), 4):
            out.writelines(line for mate in lines for line in mate[start : start + 4])
    return path


def _gzipped(text: Path, level: int, folder: Path) -> Path:
    with (path := folder / "text.gz").open("wb") as out:
        command = "pigz" if shutil.which("pigz") else "gzip"
        subprocess.run([command, f"-{level}", "-c", text], stdout=out, check=True)
    return path


def _cram_size(files: Sequence[Path], folder: Path) -> int:
    """CRAM is not exact: it drops the comments of names, except for SAM tags."""
    inputs: list[str | Path] = ["-1", files[0], "-2", files[1]] if files[1:] else ["-0", files[0]]
    form, path = "cram,version=3.1,archive", folder / "reads.cram"
    subprocess.run(["samtools", "import", "-T", "*", "-O", form, *inputs, "-o", path], check=True)
    return path.stat().st_size


def sizes(folder: Path) -> None:
    for name, files in _runs(folder):
        text = _as_one_file(files, folder)
        found = {"input": text.stat().st_size}
        for level in (5, 1):
            found[f"dnacomp -{level}"] = len(dnacomp.compress(text.read_bytes(), level))
        for tool in read_tools.spring():
            found["SPRING"] = read_tools.measure(tool, files).size
        if shutil.which("samtools"):
            found["CRAM 3.1"] = _cram_size(files, folder)
        found["gzip -9"] = _gzipped(text, 9, folder).stat().st_size
        print(f"{name:<10}", *(f"{tool} {size:,}" for tool, size in found.items()), sep="   ")


def _own_seconds(archive: Path) -> float:
    start = time.process_time()
    dnacomp.decompress_file(archive, os.devnull, threads=1)
    return time.process_time() - start


def _peer_seconds(peer: str, packed: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([peer, "-dc", packed], stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed(folder: Path) -> None:
    """Decoding to the null device, by processor time on one thread, without dnacomp's start."""
    rivals = {level: peer for level, peer in ((5, "gzip"), (1, "igzip")) if shutil.which(peer)}
    ratios: dict[int, list[float]] = {level: [] for level in rivals}
    for name, files in _runs(folder):
        text = _as_one_file(files, folder)
        if (megabytes := text.stat().st_size / 1e6) < 10:
            continue
        packed, archive, row = _gzipped(text, 6, folder), folder / "text.dnac", f"{name:<10}"
        for level, peer in rivals.items():
            archive.write_bytes(dnacomp.compress(text.read_bytes(), level))
            times = [(_own_seconds(archive), _peer_seconds(peer, packed)) for _ in range(_ROUNDS)]
            ours, theirs = (megabytes / min(each) for each in zip(*times, strict=True))
            ratios[level].append(ours / theirs)
            row += f"   level {level} {ours:4.0f} MB/s, {peer} {theirs:4.0f}: {ours / theirs:.2f}"
        print(row, flush=True)
    for level, peer in rivals.items():
        print(f"Geometric mean of level {level} over {peer}: {geometric_mean(ratios[level]):.2f}")


if __name__ == "__main__":
    run_parts(sizes, speed)
