"""What the writer asks of a route's stage, and the stage of blocks that stand alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from .._bases import Bases
from .._format.window import Window
from .._native import Monitor
from .._pipeline import Job, Pipeline, Progress
from .competition import Batch, BatchEncoder, Encoded
from .route import Route


class Stage(Protocol):
    """Takes an archive's batches in order, and yields their frames in order, perhaps much later."""

    def submit(self, batch: Batch, *, last: bool) -> Iterator[Sequence[Encoded]]: ...

    def drain(self) -> Iterator[Sequence[Encoded]]: ...

    def close(self) -> None:
        """Stops the threads, and drops what has not been yielded."""


def window_for(route: Route, reference: Bases | None) -> Window | None:
    return Window(reference) if reference is not None or route.plan.window_size else None


def block_job(route: Route, window: Window | None, batch: Batch) -> Job[Sequence[Encoded]]:
    def encode(threads: int, monitor: Monitor) -> Sequence[Encoded]:
        return BatchEncoder(route, window, threads, monitor).encode(batch)

    size = len(batch.text)
    return Job(encode, size, size, window is not None, route.plan.encodes_inline)


class BlockStage:
    def __init__(
        self, route: Route, reference: Bases | None, threads: int, progress: Progress | None
    ) -> None:
        self._route = route
        self._window = window_for(route, reference)
        self._pipeline: Pipeline[Sequence[Encoded]] = Pipeline(threads, progress, route.memory)

    def submit(self, batch: Batch, *, last: bool) -> Iterator[Sequence[Encoded]]:
        return self._pipeline.submit(block_job(self._route, self._window, batch), last=last)

    def drain(self) -> Iterator[Sequence[Encoded]]:
        return self._pipeline.drain()

    def close(self) -> None:
        self._pipeline.close()
