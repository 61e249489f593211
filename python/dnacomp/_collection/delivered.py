"""The files that members become: as they were delivered, or as their plain content."""

from __future__ import annotations

import hashlib
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, takewhile
from operator import itemgetter

from .._errors import CorruptError
from .._exact.rebuilding import rebuilt
from .._format.originals import Entry, Original
from .._format.recipes import read_recipes
from .._io import compressed
from .._io.source import FileSource, PieceReader
from .members import MemberReader, Share
from .names import Selector
from .unpacking import unpacked_name


class Files:
    def __init__(self, reader: MemberReader, *, plain: bool) -> None:
        self.reader = reader
        self._is_plain = plain
        self._without_recipe: set[int] = set()

    def name(self, number: int) -> str:
        name = self.reader.names[number]
        return unpacked_name(name) if self._is_unwrapped(number) else name

    def size(self, number: int) -> int:
        """-1 if only decoding tells."""
        if (original := self.reader.original(number)) is None:
            return self.reader.sizes[number]
        if not self._is_unwrapped(number):
            return original.size
        return -1 if original.is_compressed else self.reader.sizes[number]

    def time(self, number: int) -> int | None:
        original = self.reader.original(number)
        return self.reader.times[number] if original is None else original.time

    def mode(self, number: int) -> int | None:
        original = self.reader.original(number)
        return None if original is None else original.mode

    def select(self, words: Iterable[str] | None) -> tuple[Sequence[int], list[Entry]]:
        """The members and the entries that `words` select. `None` selects everything."""
        if words is None:
            return self.reader.order, self.reader.entries
        return select(self.reader.names, self.reader.entries, words, self.reader.order)

    def drop_damaged_recipes(self, numbers: Iterable[int]) -> list[int]:
        """Makes plain the members whose recipes fail their checksums, and returns their numbers."""
        for number in () if self._is_plain else numbers:
            try:
                if (original := self.reader.original(number)) is not None:
                    all(read_recipes(original.recipes))
            except CorruptError:
                self._without_recipe.add(number)
        return sorted(self._without_recipe)

    def shares(
        self, numbers: Sequence[int], content: Generator[Share, None, None]
    ) -> Generator[Share, None, None]:
        """`content` is what the reader's `shares` gives for `numbers`."""
        with closing(content):
            if not any(map(self.reader.original, numbers)):
                yield from content
            elif self._is_plain:
                yield from self._unpacked(content)
            else:
                originals = filter(None, map(self.reader.original, numbers))
                self.reader.decoding.check_output_size(sum(file.size for file in originals))
                yield from rebuilt(content, self._describe, self.reader.decoding)

    def md5s(self) -> list[str]:
        """By number. Only the members that are not exact are decoded for it."""
        originals = [self.reader.original(number) for number in range(len(self.reader.names))]
        others = [number for number, original in enumerate(originals) if original is None]
        digests = {number: hashlib.md5(usedforsecurity=False) for number in others}
        with closing(self.reader.shares(others, in_turn=False)) as shares:
            for number, piece in shares:
                digests[number].update(piece)
        return [
            digests[number].hexdigest() if original is None else original.md5.hex()
            for number, original in enumerate(originals)
        ]

    def _is_unwrapped(self, number: int) -> bool:
        if not (self._is_plain or number in self._without_recipe):
            return False
        original = self.reader.original(number)
        return original is not None and (original.is_compressed or original.recipes.size > 0)

    def _describe(self, number: int) -> tuple[str, Original | None]:
        original = None if number in self._without_recipe else self.reader.original(number)
        return self.reader.names[number], original

    def _unpacked(self, content: Iterator[Share]) -> Iterator[Share]:
        """Takes compression off the members that were stored with it."""
        size, decoding = 0, self.reader.decoding
        for number, piece in content:
            if (original := self.reader.original(number)) is None or not original.is_compressed:
                yield number, piece
                continue
            # Such a member has no mates, so its pieces come in a row.
            stored = takewhile(len, chain([piece], map(itemgetter(1), content)))
            source, name = FileSource(PieceReader(stored)), self.reader.names[number]
            compression = compressed.compression_of(source)
            for plain in filter(None, compressed.content(source, compression, 1, name)):
                decoding.check_output_size(size := size + len(plain))
                yield number, plain
            yield number, b""


def select(
    names: Sequence[str], entries: list[Entry], words: Iterable[str], order: Iterable[int] = ()
) -> tuple[list[int], list[Entry]]:
    """Words select members, links and empty folders alike. `order` is as in `Selector`."""
    parents = {name.rpartition("/")[0] for name in chain(names, (entry.name for entry in entries))}
    leaves = [entry for entry in entries if entry.name not in parents]
    all_names = [*names, *(entry.name for entry in leaves)]
    listed = [*(order or range(len(names))), *range(len(names), len(all_names))]
    chosen = Selector(all_names, listed).all(words)
    numbers = [number for number in chosen if number < len(names)]
    return numbers, [leaves[number - len(names)] for number in chosen if number >= len(names)]
