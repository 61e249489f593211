"""Takes the compression off the next members on threads, while earlier ones are being coded."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable
from functools import partial

from .._pipeline import share_of
from .._read.decoding import Decoding
from .._workers import Task, Workers
from .new_member import NewMember

# About one superblock, so that the threads have work for as long as the coding of one takes.
_MAX_AHEAD_BYTES = 160 << 20
# Each may hold a file open, and macOS allows 256.
_MAX_AHEAD_MEMBERS = 96


def read_ahead(
    members: Iterable[NewMember], decoding: Decoding
) -> Generator[NewMember, None, None]:
    """`members`, of each of which the first `ahead_bytes` have been read."""
    coming: deque[tuple[NewMember, Task[int]]] = deque()
    workers = Workers(threads := decoding.threads)
    max_bytes = share_of(decoding.memory, 8, _MAX_AHEAD_BYTES)

    def oldest() -> NewMember:
        coming[0][1].result()
        return coming.popleft()[0]

    try:
        for member in members:
            if threads == 1 or not member.ahead_bytes:
                while coming:
                    yield oldest()
                yield member
                continue
            coming.append((member, workers.start(partial(member.read_ahead, member.ahead_bytes))))
            while (
                len(coming) > _MAX_AHEAD_MEMBERS
                or sum(waiting.ahead_bytes for waiting, _ in coming) > max_bytes
            ):
                yield oldest()
        while coming:
            yield oldest()
    finally:
        workers.close()
