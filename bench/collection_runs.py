"""Runs the commands of `collection` on two cores, and checks what they restore."""

from __future__ import annotations

import fcntl
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import IO, NamedTuple

from isal.isal_zlib import crc32

from .collection_inputs import Member, as_tar

CORES = 2
DNACOMP = (sys.executable, "-m", "dnacomp")
CREATE = ("create", "--recovery", "0")
"""No peer has recovery data, so sizes leave it out. `bench.recovery` measures its cost."""
_PIECE_BYTES = 1 << 20
# Commands are repeated for a median until they have taken this long, or have run this often.
_MAX_REPEATED_SECONDS, _MAX_REPEATS = 3, 9

Command = Sequence[str | Path]


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int


class Stored(NamedTuple):
    """What a member must come back as."""

    name: str
    size: int
    checksum: int


def run(
    command: Command,
    *,
    feed: Iterable[bytes | bytearray] | None = None,
    consume: Callable[[IO[bytes]], object] | None = None,
) -> Usage:
    """`feed` is the command's standard input, and `consume` reads its standard output."""
    pinned = ",".join(map(str, sorted(os.sched_getaffinity(0))[:CORES]))
    # A child's peak memory starts from its parent's, so the small GNU time stands between them.
    measured = ["taskset", "-c", pinned, "time", "-f", "\n%U %S %M", *command]
    start = time.perf_counter()
    with subprocess.Popen(
        measured,
        stdin=subprocess.DEVNULL if feed is None else subprocess.PIPE,
        stdout=subprocess.DEVNULL if consume is None else subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        if feed is not None and process.stdin is not None:
            # A command that stops reading has failed, and its message says why.
            with suppress(BrokenPipeError):
                process.stdin.writelines(feed)
        if consume is not None and process.stdout is not None:
            fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, _PIECE_BYTES)
            consume(process.stdout)
        _, messages = process.communicate()
    seconds = time.perf_counter() - start
    if process.returncode:
        raise RuntimeError(f"{command[0]} failed: {messages[-500:].decode('latin-1')}")
    user, system, kilobytes = messages.split()[-3:]
    return Usage(seconds, float(user) + float(system), 1024 * int(kilobytes))


def typical(command: Command) -> Usage:
    """The median of several runs, if they are short."""
    runs = [run(command)]
    while len(runs) < _MAX_REPEATS and sum(usage.seconds for usage in runs) < _MAX_REPEATED_SECONDS:
        runs.append(run(command))
    seconds, cpu_seconds, peaks = zip(*runs, strict=True)
    return Usage(median(seconds), median(cpu_seconds), max(peaks))


def create_from_tar(archive: Path, members: Iterable[Member]) -> tuple[Usage, list[Stored]]:
    """The members are made on the same cores meanwhile, which counts in the wall time only."""
    stored: list[Stored] = []

    def pieces(member: Member) -> Iterator[bytes | bytearray]:
        checksum = 0
        for piece in member.pieces:
            checksum = crc32(piece, checksum)
            yield piece
        stored.append(Stored(member.name, member.size, checksum))

    tar = as_tar(member._replace(pieces=pieces(member)) for member in members)
    return run([*DNACOMP, *CREATE, "-f", archive, "-"], feed=tar), stored


def stream_out(archive: Path, stored: Sequence[Stored], *, is_all: bool = True) -> Usage:
    """Extracts the members to a pipe, and fails unless each has its size and CRC-32."""

    def check(pipe: IO[bytes]) -> None:
        for name, size, expected in stored:
            checksum = 0
            for start in range(0, size, _PIECE_BYTES):
                checksum = crc32(pipe.read(min(_PIECE_BYTES, size - start)), checksum)
            if checksum != expected:
                raise SystemExit(f"{name} does not come back from {archive.name}")
        if pipe.read(1):
            raise SystemExit(f"{archive.name} gives more than its members")

    names = [] if is_all else [member.name for member in stored]
    return run([*DNACOMP, "extract", archive, "-c", *names], consume=check)


def stored_file(file: Path) -> Stored:
    text = file.read_bytes()
    return Stored(file.name, len(text), crc32(text))
