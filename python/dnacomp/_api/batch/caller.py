"""The caller's part of a batch on an executor.

A worker is first given a path. If it does not see that file, it is sent the bytes. Either way the
archive arrives as a draft, and only the caller names the archive and deletes the source.
"""

from __future__ import annotations

import os
import stat
import zlib
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..._errors import FAILURES, CorruptError
from ..._format.reference import ReferenceId
from ..._io.input import open_input, stamp
from ..._io.output import open_output
from ..._io.protected import Inputs
from ..._io.staging import Staging
from ..._tasks import MOST_BYTES_IN_FLIGHT, Finished, Tasks
from ..coding import Compressor
from ..transfer import Transfer
from . import steps
from .worker import Compression, ReferenceFile, Returned, compress_sent, compress_shared

Outcome = tuple[int, Path | Exception]
"""A transfer's number, and its output's path or its error."""


@dataclass
class _Job:
    number: int
    transfer: Transfer
    checked: steps.Checked
    draft: Path
    names: set[str]
    checksum: int = 0
    """CRC-32 of the input that was sent to the worker."""


class RemoteBatch:
    def __init__(
        self,
        executor: Executor,
        compression: Compression,
        compressor: Compressor,
        reference: object,
    ) -> None:
        """`compressor` was made from `compression` and `reference`."""
        self._compression = compression
        self._compressor = compressor
        bases = compressor.reference
        self._reference_size = 0 if bases is None else len(bases.packed)
        self._reference_file = None
        if bases and isinstance(reference, str | os.PathLike) and os.path.isfile(reference):
            self._reference_file = ReferenceFile(Path(reference).absolute(), ReferenceId.of(bases))
        self._tasks: Tasks[_Job, bool | Returned] = Tasks(executor)
        self._staging = Staging()
        self._to_send: deque[_Job] = deque()
        self._names_in_use: set[str] = set()

    def run(self, transfers: Sequence[Transfer]) -> Generator[Outcome, None, None]:
        """Yields outcomes as they come."""
        with self._staging, self._tasks:
            for number, transfer in enumerate(transfers):
                names = _names(transfer)
                # Transfers that touch one file take turns, so that no race decides between them.
                while names & self._names_in_use or self._to_send or not self._tasks.has_room():
                    yield from self._advance()
                try:
                    if (target := self._start(number, transfer, names)) is not None:
                        yield number, target
                except FAILURES as error:
                    yield number, error
            while self._tasks or self._to_send:
                yield from self._advance()

    def _start(self, number: int, transfer: Transfer, names: set[str]) -> Path | None:
        """Submits a task. If this process must compress the file instead, returns the output."""
        source = transfer.source_path
        if not stat.S_ISREG(source.stat().st_mode):
            return self._compress_here(transfer, "it is not a regular file")
        checked = steps.check(transfer, self._compressor, raw=self._compression.raw)
        if not checked.makes_file:
            return self._compress_here(transfer, "the output is not a regular file")
        draft = self._staging.new_draft(checked.target)
        reference = self._reference_file or self._compressor.reference
        task = partial(
            compress_shared,
            self._compression,
            reference,
            source.absolute(),
            stamp(checked.status),
            draft,
        )
        self._tasks.submit(_Job(number, transfer, checked, draft, names), task)
        self._names_in_use |= names
        return None

    def _advance(self) -> Iterator[Outcome]:
        """Sends one file if there is room, or else waits for one task."""
        outcome: Path | Exception | None
        try:
            if self._to_send and self._tasks.has_room(self._size_to_send(self._to_send[0])):
                outcome = self._send(job := self._to_send.popleft())
            else:
                finished = self._tasks.next_finished()
                job = finished.key
                outcome = self._receive(finished)
        except FAILURES as error:
            outcome = _without_draft(error, job)
        if outcome is not None:
            self._names_in_use -= job.names
            yield job.number, outcome

    def _size_to_send(self, job: _Job) -> int:
        return job.checked.status.st_size + self._reference_size

    def _send(self, job: _Job) -> Path | None:
        # The file may have changed while it waited.
        job.checked = steps.check(job.transfer, self._compressor, raw=self._compression.raw)
        if self._size_to_send(job) > MOST_BYTES_IN_FLIGHT:
            return self._compress_here(
                job.transfer, "a worker does not see it and it is too large to send"
            )
        with open_input(job.transfer.source) as source:
            content = b"".join(source.pieces())
            source.check_unchanged()
        job.checksum = zlib.crc32(content)
        # The worker gets no name, so it is told whether to take the compression off.
        compression = self._compression._replace(raw=job.checked.unpacking.compression is None)
        task = partial(compress_sent, compression, self._compressor.reference, content)
        self._tasks.submit(job, task)
        return None

    def _receive(self, finished: Finished[_Job, bool | Returned]) -> Path | None:
        job, result = finished.key, finished.result()
        if not result:
            self._to_send.append(job)
            return None
        if isinstance(result, Returned):
            with open_output(job.draft, Inputs(), force=True, like=job.checked.access) as output:
                output.write(result.archive)
                if zlib.crc32(output.rewound().read(), job.checksum) != result.checksum:
                    raise CorruptError("the bytes changed on their way to or from a worker")
        return steps.adopt(job.transfer, job.checked, job.draft)

    def _compress_here(self, transfer: Transfer, reason: str) -> Path:
        compression = self._compression
        target = transfer.compress(self._compressor, verify=compression.verify, raw=compression.raw)
        assert target is not None
        transfer.note(f"compressed on this machine, since {reason}")
        return target


def _names(transfer: Transfer) -> set[str]:
    """The files that the transfer may touch, in folded case, as some file systems fold it."""
    try:
        return {os.path.realpath(path).casefold() for path in steps.possible_paths(transfer)}
    except ValueError:
        # The name holds a zero byte. Opening the file will report that.
        return set()


def _without_draft(error: Exception, job: _Job) -> Exception:
    """The user knows nothing of drafts, so the error names the output."""
    if isinstance(error, OSError) and error.filename == str(job.draft):
        return OSError(error.errno, error.strerror, str(job.checked.target))
    return error
