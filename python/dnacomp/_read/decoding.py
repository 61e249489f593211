"""What every reader needs to decode ordinary archives, such as the data of a collection."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

from .._format.reference import GivenReference
from .._io.source import Source
from .._pipeline import Progress
from .reader import Content, Limits, read_content


class Decoding(NamedTuple):
    threads: int
    reference: GivenReference | None
    limits: Limits

    def content(
        self, data: Source, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        return read_content(data, self.threads, self.reference, self.limits, progress)
