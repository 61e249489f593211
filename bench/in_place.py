"""Reading archives where they lie: `bench/run in_place [PART ...]`.

`chrx15` is simulated, as in `deep_reads`. Archives are made once, beside the inputs. The web server
runs on loopback in another process, and delays each request.
"""

from __future__ import annotations

import argparse
import multiprocessing
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path

import dnacomp

from .deep_reads import mate_files
from .inputs import data_folder, input_path

_DNACOMP = f"{shlex.quote(sys.executable)} -m dnacomp"
_DELAY_SECONDS = 0.03
_GENOMES = "chrx70", "pfal"
_MEMORY_LIMITS_MB = 160, 256


def cold() -> None:
    """A random kilobase from an archive that has just been opened."""
    for name in _GENOMES:
        for threads in (1, 2):
            opening, whole = [], []
            for record, start in _places(path := _genome(name), 100, 1000):
                began = time.perf_counter()
                with dnacomp.Archive(path, threads=threads) as archive:
                    opening.append(time.perf_counter() - began)
                    archive.fetch(record, start, start + 1000)
                    whole.append(time.perf_counter() - began)
            total, first = (1000 * statistics.median(times) for times in (whole, opening))
            print(f"{name}, {threads} threads: {total:.2f} ms, of which opening {first:.2f}")


def http() -> None:
    """The same over HTTP, with the opening."""
    for name in _GENOMES:
        ours, theirs = multiprocessing.Pipe()
        path, trips, shares = _genome(name), [], []
        server = multiprocessing.get_context("spawn").Process(target=_serve, args=(path, theirs))
        server.start()
        url = ours.recv()
        for record, start in _places(path, 21, 1000):
            began = time.perf_counter()
            with dnacomp.Archive(url) as archive:
                archive.fetch(record, start, start + 1000)
            trips.append((time.perf_counter() - began) / _DELAY_SECONDS)
            ours.send(True)
            shares.append(ours.recv() / path.stat().st_size)
        ours.send(False)
        server.join()
        trip, share = statistics.median(trips), statistics.median(shares)
        print(f"{name}: a median of {trip:.1f} round trips' time and {share:.1%} of the archive")


def windows() -> None:
    """`fetch_array` in batches of 64 beside pysam on BGZF, each on one thread, from the opening."""
    import pysam

    for name in _GENOMES:
        if not (packed := data_folder() / f"{name}.fa.bgz").exists():
            pysam.tabix_compress(str(input_path(name)), str(packed))
            pysam.faidx(str(packed))
        for length, count in ((1000, 6400), (131_072, 640)):
            places = list(_places(_genome(name), count, length))
            began = time.perf_counter()
            with pysam.FastaFile(str(packed)) as file:
                for record, start in places:
                    expected = file.fetch(record, start, start + length)
            theirs, ours = time.perf_counter() - began, []
            began = time.perf_counter()
            with dnacomp.Archive(_genome(name), threads=1) as archive:
                for _ in range(2):
                    for first in range(0, count, 64):
                        names, starts = zip(*places[first : first + 64], strict=True)
                        rows = archive.fetch_array(names, starts, length)
                    ours.append(time.perf_counter() - began)
                    began = time.perf_counter()
            assert rows[-1].tobytes().decode() == expected
            speeds = " and then ".join(f"{theirs / seconds:.1f}" for seconds in ours)
            print(f"{name}, {count:,} windows of {length:,}: {speeds} times as fast as pysam")


def parts() -> None:
    """A part of a run, and its count, as commands."""
    lines = (f"{_DNACOMP} reads {_run('chrx15')} {flag}" for flag in ("", "--part 7/8", "--count"))
    whole, part, count = map(_seconds, lines)
    print(f"whole {whole:.2f} s; part 7 of 8 {part / whole:.1%} of that; --count {count:.2f} s")


def mount() -> None:
    """A whole genome through a mount, with the mounting, beside `dnacomp cat`."""
    for name in _GENOMES:
        for level in (1, 5):
            archive = shlex.quote(str(_genome(name, level)))
            plain = min(_seconds(f"{_DNACOMP} cat {archive}") for _ in range(2))
            reading, whole = min(_mounted(archive, "cat mnt/*.fa")[:2] for _ in range(2))
            print(
                f"{name}, level {level}: {plain / reading:.2f} times as fast as cat;"
                f" {plain / whole:.2f} with the mounting"
            )


def mates(name: str = "chrx15") -> None:
    """R1 and R2 through a mount, in step, beside one decoding of both."""
    once = _seconds(f"{_DNACOMP} cat --interleave {_run(name)}")
    seconds = _mounted(_run(name), f"{shlex.quote(sys.executable)} -c {shlex.quote(_IN_STEP)}")[0]
    print(f"{name}: R1 and R2 side by side take {seconds / once:.2f} times one decoding")


_IN_STEP = """
import glob
files = [open(name, "rb", 0) for name in glob.glob("mnt/*/*")]
while any([file.read(1 << 17) for file in files]): pass
"""


def memory() -> None:
    """Eight readers of 32 MiB each, at different places in the two files of a run."""
    reader = "dd if=$file bs=1M count=32 skip=$skip status=none || touch failed"
    script = f"for file in mnt/*/*; do for skip in 0 40 80 120; do {reader} & done; done"
    for limit in _MEMORY_LIMITS_MB:
        arguments = f"{_run('chrx15')} --memory-limit {limit}M"
        seconds, _, peak = _mounted(arguments, f"{script}; wait; test ! -e failed")
        print(f"--memory-limit {limit}M: a peak of {peak >> 20}M, in {seconds:.1f} s")


def _mounted(arguments: str, script: str) -> tuple[float, float, int]:
    """The seconds of `script` and of the whole command, and the mount's peak memory."""
    stamp = "date +%s.%N >>times"
    timed = f"{stamp}; ({script}); {stamp}; grep HWM /proc/$PPID/status >peak"
    with tempfile.TemporaryDirectory() as folder:
        line = f"{_DNACOMP} mount {arguments} mnt -- sh -ec {shlex.quote(timed)}"
        whole = _seconds(f"cd {shlex.quote(folder)} && {line}")
        began, ended = map(float, Path(folder, "times").read_text().split())
        return ended - began, whole, int(Path(folder, "peak").read_text().split()[1]) << 10


def _seconds(line: str) -> float:
    began = time.perf_counter()
    subprocess.run(line, shell=True, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def _genome(name: str, level: int = 5) -> Path:
    path = data_folder() / f"{name}-{level}.fa.dnac"
    return path if path.exists() else dnacomp.compress_file(input_path(name), path, level)


def _run(name: str) -> str:
    if not (path := data_folder() / f"{name}.dnac").exists():
        with dnacomp.Collection(path, "w") as run:
            run.add(*mate_files(name))
    return shlex.quote(str(path))


def _places(path: Path, count: int, length: int) -> Iterator[tuple[str, int]]:
    with dnacomp.Archive(path) as archive:
        records = zip(archive.names, archive.lengths, strict=True)
        room = {name: size - length for name, size in records if size > length}
    rng = random.Random(1)
    for name in rng.choices([*room], [*room.values()], k=count):
        yield name, rng.randrange(room[name])


def _serve(path: Path, pipe: Connection) -> None:
    """Answers each message with the bytes sent since the last."""
    from tests.helpers.servers import serving

    with serving({"genome": path.read_bytes()}, _DELAY_SECONDS) as server:
        pipe.send(f"{server.url}/genome")
        while pipe.recv():
            pipe.send(sum(server.sent))
            server.sent.clear()


def main() -> None:
    known: dict[str, Callable[[], None]] = {
        part.__name__: part for part in (cold, http, windows, parts, mount, mates, memory)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(known)}")
    names = parser.parse_args().parts or list(known)
    if unknown := set(names) - set(known):
        parser.error(f"the parts are {', '.join(known)}; not {', '.join(sorted(unknown))}")
    for name in names:
        print(f"\n### {known[name].__doc__}\n", flush=True)
        known[name]()


if __name__ == "__main__":
    main()
