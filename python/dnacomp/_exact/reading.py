"""Reads a file once, and gives what is to be coded: a gzip file's content, or else the file.

The calling thread inflates and cuts the file into segments, whose recipes are found on all threads.
The first segment decides whether the file is worth taking apart.
"""

from __future__ import annotations

import hashlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from typing import NamedTuple

from .._format.recipes import Recipe
from .._io.compressed import compression_of
from .._io.source import FileSource, PieceReader, Store
from .._io.stores import JoinedStore
from .._native import Monitor, recipe
from .._notes import note
from .._pipeline import Job, Pipeline
from .._read.decoding import Decoding
from .._settings import choose_settings
from .._write.writer import ArchiveWriter
from .spool import Spool

SEGMENT_BYTES = 2 << 20
# A segment in work holds its content twice, its tokens, and its part of the file twice.
_MEMORY_PER_CONTENT_BYTE = 4
# What a file may cost beyond its size: about the frames of a small archive and of one recipe.
SPARE_BYTES = 100
# A known writer's recipes take far less than this share of the file.
_NOTABLE_SHARE = 1 / 200
# Higher levels would be too slow for a trial.
_MAX_TRIAL_LEVEL = 5


class _Found(NamedTuple):
    content: bytes
    file_size: int
    frames: bytes
    damage: str | None
    """What was wrong with the file up to the segment's end."""


class FileReading:
    """Its attributes are complete once all of `content` has been read."""

    def __init__(self, label: str, spool: Spool, level: int, decoding: Decoding) -> None:
        """`decoding` gives the threads and the memory."""
        self.size = self.content_size = 0
        self.is_compressed = False
        """Whether compression was to be taken off the file, but has been left on."""
        self._label = label
        self._spool = spool
        self._level = level
        self._decoding = decoding
        self._md5 = hashlib.md5(usedforsecurity=False)
        self._recipes: list[tuple[Store, int, int]] = []
        self._held: list[bytes] | None = []
        """The file so far, for as long as it may yet be stored as it is."""

    @property
    def md5(self) -> bytes:
        return self._md5.digest()

    @property
    def recipes(self) -> Store:
        return JoinedStore(self._recipes)

    def content(
        self, file: Iterable[bytes | memoryview], *, unwraps: bool
    ) -> Generator[bytes | memoryview, None, None]:
        """`unwraps`: whether any compression is a wrapping, and not part of the file's format."""
        source = FileSource(PieceReader(self._digested(file)))
        if (compression := compression_of(source) if unwraps else None) is None:
            yield from source.pieces()
            return
        reason = f"{compression} cannot be rebuilt"
        if compression == "gzip":
            with closing(self._segments(source)) as segments:
                first = next(segments)
                if first.damage is None and self._shrinks(first):
                    self._held = None
                    yield from self._keep(chain([first], segments))
                    return
            reason = "its content and a recipe would be no smaller"
            if first.damage is not None:
                reason = "it is damaged"
                note(self._label, f"warning: damaged gzip input: {first.damage}", is_warning=True)
        self.is_compressed = True
        yield from chain(self._held or (), source.pieces())
        note(self._label, f"stored as it is, in {self.size:,} bytes, since {reason}")

    def _digested(self, file: Iterable[bytes | memoryview]) -> Iterator[bytes | memoryview]:
        for piece in file:
            self._md5.update(piece)
            self.size += len(piece)
            yield piece

    def _segments(self, source: FileSource) -> Generator[_Found, None, None]:
        splitter, has_ended = recipe.Splitter(SEGMENT_BYTES), False
        with Pipeline[_Found](self._decoding.threads, memory=self._decoding.memory) as pipeline:
            while not has_ended:
                splitter.feed(piece := source.read_some())
                if self._held is not None:
                    self._held.append(piece)
                has_ended = not piece
                while (segment := splitter.next_segment()) is not None:
                    size = _MEMORY_PER_CONTENT_BYTE * segment.content_size
                    find = partial(_find, segment, splitter.damage())
                    job = Job(find, size, 0, may_run_inline=True)
                    yield from pipeline.submit(job, last=has_ended)
            yield from pipeline.drain()

    def _shrinks(self, found: _Found) -> bool:
        is_replayed = len(found.frames) <= _NOTABLE_SHARE * found.file_size + SPARE_BYTES
        if is_replayed and found.content[:1] in (b">", b"@"):
            return True
        parts = [found.frames]
        settings = choose_settings(
            min(self._level, _MAX_TRIAL_LEVEL), "auto", {}, with_reference=False
        )
        with ArchiveWriter(parts.append, settings, 1, None) as writer:
            writer.finish(memoryview(found.content))
        # The margin is for the rest of the file, which may shrink less.
        return sum(map(len, parts)) <= 0.99 * found.file_size + SPARE_BYTES

    def _keep(self, segments: Iterable[_Found]) -> Iterator[bytes]:
        damage = None
        for content, _, frames, damage in segments:  # noqa: B007
            self._recipes.append(self._spool.add(frames))
            self.content_size += len(content)
            if content:
                yield content
        if damage is not None:
            kept = "it is kept byte for byte, but its content may be wrong or cut short"
            note(self._label, f"warning: damaged gzip input: {damage}; {kept}", is_warning=True)
        elif (cost := self.recipes.size) > _NOTABLE_SHARE * self.size + 10 * SPARE_BYTES:
            taken = f"its recipe takes {cost:,} bytes, {cost / self.size:.1%} of the file"
            note(self._label, f"not all of it can be replayed, so {taken}")


def _find(segment: recipe.Segment, damage: str | None, threads: int, monitor: Monitor) -> _Found:
    recipes = [Recipe(*fields) for fields in segment.recipes(monitor)]
    frames = b"".join(found.pack() for found in recipes)
    return _Found(segment.content(), sum(found.file_size for found in recipes), frames, damage)
