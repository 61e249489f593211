"""The records of an archive by name: what `Archive` and `dnacomp get` have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from .._arguments import optional_size, thread_count
from .._format.directory import COLLECTION_START, Holds
from .._io.source import FileStore, MemoryStore, Store
from .._read.region_reader import RegionReader
from .._records import flaws
from .._records.flaws import FlawKind
from .._records.record import name_of, visible_name
from .reference import Reference, load_candidates

_MAX_DUPLICATES_NAMED = 5


class Region(NamedTuple):
    record: int
    characters: range
    """Numbered through the whole file."""


class Records:
    def __init__(
        self,
        reader: RegionReader,
        close: Callable[[], object] = lambda: None,
    ) -> None:
        self.close = close
        self._reader = reader
        self._catalog = reader.catalog
        self.names = tuple(map(name_of, self._catalog.take_name_lines()))
        self._flaw_at_open = self._check_content()
        self._bounds = self._catalog.record_bounds
        self.lengths = tuple(end - start for start, end in pairwise(self._bounds))
        # Built backward, so that the first of equal names is the one that stays.
        self._numbers = dict(zip(self.names[::-1], range(len(self.names))[::-1], strict=True))

    def __contains__(self, name: object) -> bool:
        return name in self._numbers or name in self._numbers_by_visible_name

    def locate(self, name: str, start: int, end: int | None) -> Region:
        """The region, clipped to its record. One that stray text would make wrong is refused."""
        number = self._numbers.get(name)
        if number is None and (number := self._numbers_by_visible_name.get(name)) is None:
            raise KeyError(self.explain_unknown(name))
        region = Region(number, range(self._bounds[number], self._bounds[number + 1])[start:end])
        self._refuse_flawed(region)
        return region

    def read(self, region: Region) -> bytes:
        sequence = self._reader.read(region.characters.start, region.characters.stop)
        self._refuse_flawed(region)
        return sequence

    def pieces(self, region: Region, *, backward: bool = False) -> Iterator[bytes]:
        characters = region.characters
        for piece in self._reader.pieces(characters.start, characters.stop, backward=backward):
            self._refuse_flawed(region)
            yield piece

    def explain_unknown(self, name: str) -> str:
        cause = self.note_on_flaws()
        return f"no record is named {name!r}" + ("" if cause is None else f"; {cause}")

    def note_on_flaws(self) -> str | None:
        """Why `names` and `lengths` are not those of the file as it was meant, if they are not."""
        return self._flaw_at_open or self._first_flaw(self._catalog.flaws)

    def note_on_comments(self, region: Region | None = None) -> str | None:
        """Says if a comment is counted in `region` or before it; by default, in any record."""
        comments = self._catalog.comments
        return self._first_flaw(comments) if region is None else self._flaw_in(region, comments)

    def note_on_duplicates(self) -> str | None:
        if len(self._numbers) == len(self.names):
            return None
        repeated = [name for name, count in Counter(self.names).items() if count > 1]
        listed = ", ".join(map(repr, repeated[:_MAX_DUPLICATES_NAMED]))
        if len(repeated) > _MAX_DUPLICATES_NAMED:
            listed += f" and {len(repeated) - _MAX_DUPLICATES_NAMED:,} more"
        return f"duplicate record names, of which only the first record is read: {listed}"

    @cached_property
    def _numbers_by_visible_name(self) -> dict[str, int]:
        """Lets "chr1" find a record whose name runs on past a no-break space, if only one does."""
        numbers: dict[str, list[int]] = {}
        for name, number in self._numbers.items():
            if not name.isascii():
                numbers.setdefault(visible_name(name), []).append(number)
        return {name: found[0] for name, found in numbers.items() if len(found) == 1}

    def _check_content(self) -> str | None:
        """Refuses what is not FASTA, and says if the first record or a name is misread."""
        head = self._catalog.head
        flaws.refuse_other_content(head)
        cause = flaws.describe_preamble(head)
        if head and not self.names:
            because = "" if cause is None else f": {cause}"
            raise ValueError(f"{flaws.NOT_FASTA} no line that begins with '>'{because}")
        if cause is None and "\x1b[" in "".join(self.names):
            coloured = next((name for name in self.names if "\x1b[" in name), "")
            return f"the name {coloured!r} has terminal colour codes"
        return cause

    def _refuse_flawed(self, region: Region) -> None:
        # Called again after decoding, since an older index does not show which blocks have flaws.
        if self._catalog.flaws and (cause := self._flaw_in(region, self._catalog.flaws)):
            raise ValueError(f"the region cannot be read: {cause}")

    def _first_flaw(self, found: dict[int, tuple[int, int]]) -> str | None:
        bounds = self._bounds
        whole = (Region(number, range(*bounds[number : number + 2])) for number in sorted(found))
        return next(filter(None, (self._flaw_in(region, found) for region in whole)), None)

    def _flaw_in(self, region: Region, found: dict[int, tuple[int, int]]) -> str | None:
        """Stray text shifts all later positions of its record, so it affects those regions too."""
        if region.record not in found or not region.characters:
            return None
        position, kind = found[region.record]
        if position >= region.characters.stop:
            return None
        before = position - self._bounds[region.record]
        return flaws.describe(FlawKind(kind), self.names[region.record], before)


def open_records(
    source: str | memoryview,
    threads: int | None,
    reference: Reference | None,
    memory_limit: int | None = None,
) -> Records:
    threads = thread_count(threads)
    memory_limit = optional_size("memory_limit", memory_limit)
    store = FileStore(source) if isinstance(source, str) else MemoryStore(source)
    try:
        candidates = load_candidates(reference)
        reader = RegionReader(_data(store, memory_limit), threads, candidates, memory_limit)
        return Records(reader, store.close)
    except BaseException:
        store.close()
        raise


def _data(store: Store, memory_limit: int | None) -> Store:
    """Without a member's name, a collection is read as its members end to end."""
    if store.read_at(0, len(COLLECTION_START)) != COLLECTION_START:
        return store
    from .._collection.layout import data_of, read_layout

    if not (sections := read_layout(store, memory_limit).sections):
        raise ValueError("the collection has no members")
    if any(section.directory.holds is Holds.MATES for section in sections):
        raise ValueError(f"{flaws.NOT_FASTA} FASTQ")
    return data_of(store, sections)
