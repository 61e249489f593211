"""Turns content back into the files that it came from, on all threads, and checks their MD5s."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, Protocol

from .._errors import CorruptError, damaged, require_memory
from .._format.recipes import Recipe, read_recipes
from .._io.source import Store
from .._native import Monitor, recipe
from .._pipeline import Job, Pipeline
from .._read.blocks import Content
from .._read.decoding import Decoding

Share = tuple[int, Content]
"""A file's number and its next piece. An empty piece ends the file."""

# The matcher's tables and the counters.
_TABLE_BYTES = 3 << 20
_MAX_INLINE_BYTES = 8 << 20


class Delivered(Protocol):
    @property
    def md5(self) -> bytes: ...
    @property
    def size(self) -> int: ...
    @property
    def recipes(self) -> Store: ...


class _Part(NamedTuple):
    file: _File
    piece: bytes
    is_last: bool


class _File:
    def __init__(self, number: int, name: str | None, delivered: Delivered) -> None:
        self.number = number
        self.has_recipes = delivered.recipes.size > 0
        self._name = name
        self._expected = delivered.md5
        self._md5 = hashlib.md5(usedforsecurity=False)
        self._bytes_left = delivered.size
        self._recipes = read_recipes(delivered.recipes)
        with self._naming():
            self._next = next(self._recipes, None)
        self._history = b""
        self._waiting: deque[memoryview] = deque()
        self._waiting_size = 0

    def jobs(self, piece: Content, memory_limit: int | None) -> Iterator[Job[_Part]]:
        """A job for each recipe whose content is now complete."""
        self._waiting.append(memoryview(piece))
        self._waiting_size += len(piece)
        with self._naming():
            while (found := self._next) is not None and found.content_size <= self._waiting_size:
                self._next = next(self._recipes, None)
                self._bytes_left -= found.file_size
                if self._bytes_left < 0 or (self._next is None and self._bytes_left):
                    raise damaged("its recipes do not add up to its file")
                # The text, four bytes for each token, and the output with its copy.
                memory = 5 * found.content_size + 2 * found.file_size + _TABLE_BYTES
                require_memory(memory, memory_limit, "rebuilding")
                run = partial(self._rebuild, found, self._take(found), self._next is None)
                size = found.content_size + found.file_size
                yield Job(run, size, 0, memory_limit is not None, size <= _MAX_INLINE_BYTES)
            if self._waiting_size if self._next is None else not piece:
                raise damaged("its recipes do not add up to its content")

    def check(self, piece: Content, *, is_last: bool) -> None:
        self._md5.update(piece)
        with self._naming():
            if is_last and self._md5.digest() != self._expected:
                raise damaged("the file does not have its MD5")

    def _take(self, found: Recipe) -> list[Content]:
        """The recipe's text: the last of the earlier content, and then its own."""
        text: list[Content] = [self._history]
        self._waiting_size -= (left := found.content_size)
        while left:
            text.append((first := self._waiting.popleft())[:left])
            if len(first) > left:
                self._waiting.appendleft(first[left:])
            left -= len(text[-1])
        window = recipe.WINDOW_BYTES
        self._history = b"".join(piece[-window:] for piece in text)[-window:]
        return text

    def _rebuild(
        self, found: Recipe, text: list[Content], is_last: bool, threads: int, monitor: Monitor
    ) -> _Part:
        with self._naming():
            return _Part(self, recipe.rebuild(found, text, monitor), is_last)

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            yield
        except CorruptError as error:
            where = "" if self._name is None else f"{self._name}: "
            advice = "; --plain may still give the content" * self.has_recipes
            raise CorruptError(f"{where}{error}{advice}") from None


def rebuilt(
    shares: Iterable[Share],
    describe: Callable[[int], tuple[str | None, Delivered | None]],
    decoding: Decoding,
) -> Generator[Share, None, None]:
    """`shares` of content as shares of files. `describe` gives a file's name and what it was.

    A file ends only if it has its MD5. Content that `describe` knows nothing of passes unchanged.
    """
    files: dict[int, _File | None] = {}

    def checked(parts: Iterable[_Part]) -> Iterator[Share]:
        for file, piece, is_last in parts:
            file.check(piece, is_last=is_last)
            if piece:
                yield file.number, piece
            if is_last:
                yield file.number, b""

    with Pipeline[_Part](decoding.threads, memory=decoding.memory) as pipeline:
        for number, piece in shares:
            if number not in files:
                name, delivered = describe(number)
                files[number] = None if delivered is None else _File(number, name, delivered)
            file = files[number] if piece else files.pop(number)
            if file is not None and file.has_recipes:
                for job in file.jobs(piece, decoding.memory_limit):
                    yield from checked(pipeline.submit(job, last=False))
                continue
            yield from checked(pipeline.drain())
            if file is not None:
                file.check(piece, is_last=not piece)
            yield number, piece
        yield from checked(pipeline.drain())
