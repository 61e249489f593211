"""The records of an archive by name: what `Archive` and `dnacomp get` have in common."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from .._printing import listed
from .._records import flaws
from .._records.flaws import FlawKind
from .._typing import NamedTuple
from .regions import RegionReader

# Python's objects for a short name or a length, and their places in a tuple.
_BYTES_PER_LISTED_RECORD = 100


class Region(NamedTuple):
    record: int
    characters: range
    """Positions among all characters of sequence in the catalog, not within the record."""


class Records:
    def __init__(self, reader: RegionReader) -> None:
        """Refuses content without a FASTA record, unless it is empty."""
        self._reader = reader
        self._catalog = catalog = reader.catalog
        self._table = catalog.table
        misread = catalog.misread_start
        if not self._table:
            for member, content in catalog.passed_over.items():
                raise ValueError(flaws.not_fasta(content, member))
            if catalog.stretches:
                content = flaws.NO_NAME_LINE + (f": {misread[1]}" if misread else "")
                raise ValueError(flaws.not_fasta(content, catalog.members[0]))
        odd = {number: self._name(number) for number in self._table.with_odd_names()}
        self._by_visible_name = _unique_visible_names(odd) if odd else {}
        coloured = (
            f"the name {name!r} has terminal colour codes"
            for name in odd.values()
            if "\x1b[" in name
        )
        self._flaw_at_open = flaws.in_member(*misread) if misread else next(coloured, None)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(self._name, self._all()))

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        return tuple(map(self.length, self._all()))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._find(name) is not None

    def length(self, record: int) -> int:
        start, end = self._table.span(record)
        return end - start

    def locate(self, name: str, start: int, end: int | None) -> Region:
        """The region, clipped to its record. Fails if a flaw would make the region wrong."""
        if (number := self._find(name)) is None:
            raise KeyError(self.explain_unknown(name))
        region = Region(number, range(*self._table.span(number))[start:end])
        self._refuse_flawed(region)
        return region

    def pieces(self, region: Region, *, backward: bool = False) -> Iterator[bytes]:
        characters = region.characters
        for piece in self._reader.pieces(characters.start, characters.stop, backward=backward):
            # Checked again after decoding, since an old index does not show flaws.
            self._refuse_flawed(region)
            yield piece

    def explain_unknown(self, name: str) -> str:
        cause = self.note_on_flaws() or self.note_on_other_members()
        return f"no record is named {name!r}" + ("" if cause is None else f"; {cause}")

    def note_on_flaws(self) -> str | None:
        """Describes the first flaw that makes `names` or `lengths` wrong, if there is one."""
        return self._flaw_at_open or self._first_flaw(self._catalog.flaws)

    def note_on_comments(self, region: Region | None = None) -> str | None:
        """Describes a comment counted as sequence in or before `region`, or else in any record."""
        comments = self._catalog.comments
        return self._first_flaw(comments) if region is None else self._flaw_in(region, comments)

    def note_on_duplicates(self) -> str | None:
        if not (repeated := self._table.duplicates()):
            return None
        names = listed(map(self._name, repeated), len(repeated))
        return f"duplicate record names, of which only the first record is read: {names}"

    def note_on_other_members(self) -> str | None:
        if not (others := [*filter(None, self._catalog.passed_over)]):
            return None
        return f"passed over members that are not FASTA: {listed(others, len(others))}"

    def _all(self) -> range:
        self._reader.cache.reserve(
            _BYTES_PER_LISTED_RECORD * len(self._table), "its list of records"
        )
        return range(len(self._table))

    def _name(self, record: int) -> str:
        return self._table.name(record).decode(errors="surrogateescape")

    def _find(self, name: str) -> int | None:
        try:
            number = self._table.find(name.encode(errors="surrogateescape"))
        except UnicodeEncodeError:
            return None
        return self._by_visible_name.get(name) if number is None else number

    def _refuse_flawed(self, region: Region) -> None:
        if self._catalog.flaws and (cause := self._flaw_in(region, self._catalog.flaws)):
            raise ValueError(f"the region cannot be read: {cause}")

    def _first_flaw(self, found: dict[int, tuple[int, int]]) -> str | None:
        whole = (Region(number, range(*self._table.span(number))) for number in sorted(found))
        return next(filter(None, (self._flaw_in(region, found) for region in whole)), None)

    def _flaw_in(self, region: Region, found: dict[int, tuple[int, int]]) -> str | None:
        """Describes a flaw in the region, or earlier in its record, which shifts the positions."""
        record, characters = region
        if record not in found or not characters or found[record][0] >= characters.stop:
            return None
        position, kind = found[record]
        before = position - self._table.span(record)[0]
        member = self._catalog.members[self._table.file_of(record)]
        return flaws.in_member(member, flaws.describe(FlawKind(kind), self._name(record), before))


def _unique_visible_names(names: dict[int, str]) -> dict[str, int]:
    """Lets "chr1" find a record whose name runs on past a no-break space, if only one name does."""
    from .._records.record import visible_name

    found: dict[str, dict[str, int]] = {}
    for number, name in names.items():
        found.setdefault(visible_name(name), {}).setdefault(name, number)
    return {visible: min(same.values()) for visible, same in found.items() if len(same) == 1}
