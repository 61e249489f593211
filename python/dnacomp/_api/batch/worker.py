"""A worker's part of a batch. It makes drafts; only the caller names and deletes files."""

from __future__ import annotations

import io
import os
import zlib
from collections.abc import Mapping
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, NamedTuple

from ..._bases import Bases
from ..._errors import Error
from ..._format.reference import ReferenceId
from ..._io.input import Stamp, stamp
from ..._io.staging import is_wanted
from ..coding import Compressor
from ..reference import load_reference
from ..transfer import Transfer


class Compression(NamedTuple):
    """How to compress, apart from the reference."""

    level: int
    method: str
    threads: int | None
    options: Mapping[str, Any]
    verify: bool
    raw: bool
    exact: bool = False

    def run(self, transfer: Transfer, reference: Bases | None) -> None:
        # The executor runs tasks side by side, so each takes one thread unless told otherwise.
        threads = 1 if self.threads is None else self.threads
        compressor = Compressor(
            self.level, self.method, threads, reference, self.options, exact=self.exact
        )
        transfer.compress(compressor, verify=self.verify, raw=self.raw)


class ReferenceFile(NamedTuple):
    path: Path
    identity: ReferenceId

    def load(self) -> Bases | None:
        """The bases, or `None` if on this worker the path is missing or holds another genome."""
        try:
            bases = load_reference(self.path) if self.path.is_file() else None
        except (OSError, ValueError, Error):
            return None
        return bases if bases is not None and ReferenceId.of(bases) == self.identity else None


class Returned(NamedTuple):
    """The result of a worker that was sent the file's bytes."""

    archive: bytes
    checksum: int
    """CRC-32 of the input and then the archive, as the worker had them."""


def compress_shared(
    compression: Compression,
    reference: ReferenceFile | Bases | None,
    source: Path,
    expected: Stamp,
    draft: Path,
) -> bool:
    """Writes `draft`, or returns False if this worker does not see the caller's files."""
    if not (is_wanted(draft) and os.access(source, os.R_OK) and stamp(source.stat()) == expected):
        return False
    if isinstance(reference, ReferenceFile) and (reference := reference.load()) is None:
        return False

    def stop_if_unwanted(done: int) -> None:
        if not is_wanted(draft):
            raise CancelledError

    # An earlier run of this task may have left the draft, with the same bytes.
    compression.run(Transfer(source, draft, force=True, progress=stop_if_unwanted), reference)
    return True


def compress_sent(compression: Compression, reference: Bases | None, content: bytes) -> Returned:
    output = io.BytesIO()
    compression.run(Transfer(io.BytesIO(content), output), reference)
    archive = output.getvalue()
    return Returned(archive, zlib.crc32(archive, zlib.crc32(content)))
