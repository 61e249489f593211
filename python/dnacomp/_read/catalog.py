"""Where the FASTA records of an archive, or of members of a collection, lie in the blocks.

Characters of sequence are numbered through all the files. A record is a range of these numbers, and
so is a *stretch*: bytes of one block that hold FASTA.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing

from .._bases import blank_bases
from .._errors import damaged
from .._format.blocks import PlacedBlock, SplitBlock
from .._format.frames import Kind
from .._format.index import IN_NAME, LINE_START, Outline
from .._native import Monitor, regions, seq
from .._records import flaws
from .._typing import NamedTuple
from .blocks import Content
from .ranges import RangeReader, run_on_threads
from .streams import side_streams

_HEAD_BYTES = 64 << 10
# One thread lists the records of all layouts, so decoding far ahead of it would only take memory.
_LAYOUT_MEMORY_BYTES = 384 << 20
# One for each kind of file, since members that are listed in turn may be stored far apart.
_MAX_HELD_LAYOUTS = 6
_FASTQ = b"@..."
"""Stands for the text of a READS block, which is not worth decoding only to be refused."""


class File(NamedTuple):
    """A member of a collection, or all the content of an archive."""

    name: str | None
    source: int
    """Which of the `sources` given to `read_catalog` holds the file."""
    start: int
    end: int


class Stretch(NamedTuple):
    source: int
    block: int
    part: range
    """The stretch's range of bytes in the block."""
    line_state: int


class Catalog:
    """Refers to no reader, so that a reader can cache the catalog without a reference cycle."""

    def __init__(self) -> None:
        self.table = regions.RecordTable()
        self.stretches: list[Stretch] = []
        self.bounds = [0]
        """The position of each stretch's first character, and then the total of characters."""
        self.members: list[str | None] = []
        """The names of the files that hold the records."""
        self.passed_over: dict[str | None, str] = {}
        """For each file that is not FASTA, what it holds instead."""
        self.misread_start: tuple[str | None, str] | None = None
        """A file whose first record is missing from the table, and why."""
        self.flaws: dict[int, tuple[int, int]] = {}
        """By record, the position and kind of the first text wrongly counted as sequence."""
        self.comments: dict[int, tuple[int, int]] = {}
        """As `flaws`, for comments, which samtools counts as sequence too."""
        self.unchecked: dict[int, int] = {}
        """The stretches known only from an index, each with the record in which it begins. An old
        index does not show flaws, so `note_flaws` is called when such a stretch is decoded."""

    def note_flaws(self, found: list[tuple[int, int, int]], record: int, position: int) -> None:
        """`found` are the flaws of a text that begins at `position`, inside `record`."""
        for later_records, characters, kind in found:
            if (flawed := record + later_records) >= 0:
                noted = self.comments if kind == flaws.FlawKind.COMMENT else self.flaws
                flaw = (position + characters, kind)
                noted[flawed] = min(flaw, noted.get(flawed, flaw))


def read_catalog(
    sources: Sequence[RangeReader], files: Sequence[File], reads: Sequence[str] = ()
) -> Catalog:
    """Uses the index's outlines, and decodes names and layout where those are not enough.

    `reads` names further members, which are known to be FASTQ.
    """
    is_one_file = len(files) == 1 and not reads
    with closing(_Layouts(sources, files, is_one_file=is_one_file)) as layouts:
        builder = _Builder(sources, layouts, is_one_file=is_one_file)
        builder.catalog.passed_over |= dict.fromkeys(reads, "FASTQ")
        for file in files:
            if file.start < file.end:
                builder.add_file(file)
    builder.catalog.table.finish()
    return builder.catalog


class _Layouts:
    """Decodes ahead the names and layout of the blocks of which the index says too little."""

    def __init__(
        self, sources: Sequence[RangeReader], files: Sequence[File], *, is_one_file: bool
    ) -> None:
        self.wanted: dict[tuple[int, int], int] = {}
        """By source and block, in the order of their first use: how many stretches use them."""
        self._held: dict[tuple[int, int], Content] = {}
        largest = 0
        for file in files:
            locations = sources[file.source].blocks.locations
            for index, (number, part) in enumerate(sources[file.source].parts(*file[2:])):
                location, key = locations[number], (file.source, number)
                is_cut = len(part) < location.size
                if is_cut and is_one_file:
                    # This part is decoded with its bases, which a region will soon need.
                    continue
                is_in_doubt = index == 0 and not (
                    is_one_file and _starts_with_name(location.outline)
                )
                if is_cut or location.outline is None or is_in_doubt:
                    self.wanted[key] = self.wanted.get(key, 0) + 1
                    largest = max(largest, location.size)

        def decode(key: tuple[int, int], threads: int, monitor: Monitor) -> Content:
            return layout_of(sources[key[0]], key[1], threads, monitor)

        decoding = sources[0].blocks.decoding._replace(memory=_LAYOUT_MEMORY_BYTES)
        self._texts = run_on_threads(decode, [*self.wanted], largest, decoding, is_quick=True)
        self._coming = dict.fromkeys(reversed(self.wanted))

    def take(self, key: tuple[int, int]) -> Content | None:
        """`None` if the layout had to make room for others."""
        while key in self._coming:
            arrived, text = self._coming.popitem()[0], next(self._texts)
            if arrived == key or self.wanted[arrived] > 1:
                self._held[arrived] = text
            if len(self._held) > _MAX_HELD_LAYOUTS:
                del self._held[next(iter(self._held))]
        self.wanted[key] -= 1
        if (found := self._held.pop(key, None)) is not None and self.wanted[key]:
            self._held[key] = found
        return found

    def close(self) -> None:
        self._texts.close()


class _Builder:
    def __init__(
        self, sources: Sequence[RangeReader], layouts: _Layouts, *, is_one_file: bool
    ) -> None:
        self.catalog = Catalog()
        self._sources = sources
        self._layouts = layouts
        self._is_one_file = is_one_file
        self._line_state = LINE_START

    def add_file(self, file: File) -> None:
        catalog, source = self.catalog, self._sources[file.source]
        may_join, self._line_state = self._line_state == LINE_START, LINE_START
        for index, (number, part) in enumerate(source.parts(file.start, file.end)):
            stretch = Stretch(file.source, number, part, self._line_state)
            text = self._text_of(stretch)
            if index == 0 and text is not None and not self._is_fasta(file, text):
                return
            if text is _FASTQ:
                raise ValueError(flaws.not_fasta("FASTQ", file.name))
            self._add_stretch(stretch, text, may_join=may_join)
        catalog.table.end_file()
        catalog.members.append(file.name)

    def _text_of(self, stretch: Stretch) -> Content | None:
        """The stretch's text, perhaps with A for every base. `None` if the index says enough."""
        source, (_, number, part, line_state) = self._sources[stretch.source], stretch
        location = source.blocks.locations[number]
        if stretch[:2] in self._layouts.wanted:
            if (layout := self._layouts.take(stretch[:2])) is _FASTQ:
                if len(part) == location.size:
                    return _FASTQ
            elif layout is not None and has_whole_names(layout, part, line_state):
                return memoryview(layout)[part.start : part.stop]
        # An index assumes that its archive begins a line, but the archive before may end mid-line.
        elif len(part) == location.size and line_state == location.line_state:
            return None
        start = source.bounds[number]
        (text,) = source.pieces(start + part.start, start + part.stop)
        return text

    def _is_fasta(self, file: File, text: Content) -> bool:
        """Judges by `text`, the file's start, and records in the catalog what is wrong there."""
        head, size = bytes(text[:_HEAD_BYTES]), min(file.end - file.start, _HEAD_BYTES)
        if file.name is not None and len(head) < size:
            head = b"".join(self._sources[file.source].pieces(file.start, file.start + size))
        if self._is_one_file and head.startswith(b">") and b"\0" not in head:
            return True
        from .._records import heads

        other = heads.other_content(head) or (None if self._is_one_file else heads.other_text(head))
        if other is not None:
            self.catalog.passed_over[file.name] = other
        elif self.catalog.misread_start is None and (cause := heads.describe_preamble(head)):
            self.catalog.misread_start = file.name, cause
        return other is None

    def _add_stretch(self, stretch: Stretch, text: Content | None, *, may_join: bool) -> None:
        catalog, table = self.catalog, self.catalog.table
        blocks = self._sources[stretch.source].blocks
        location, record, position = (
            blocks.locations[stretch.block],
            len(table) - 1,
            table.characters,
        )
        if text is None:
            assert location.outline is not None
            table.add_outline(*location.outline, stretch.line_state)
            catalog.unchecked[len(catalog.stretches)] = record
            self._line_state = location.next_line_state
        else:
            catalog.note_flaws(table.add_text(text, stretch.line_state), record, position)
            self._line_state = regions.line_state_after(text, stretch.line_state)
        if table.characters - position > len(stretch.part):
            raise damaged("its index contradicts itself")
        blocks.cache.reserve(table.size_in_bytes, "its list of records")
        last = catalog.stretches[-1] if may_join and catalog.stretches else None
        if last is not None and last[:2] == stretch[:2] and last.part.stop == stretch.part.start:
            # Stretches are merged, since a region can skip other bases only in a whole block.
            stretch = last._replace(part=range(last.part.start, stretch.part.stop))
            del catalog.stretches[-1], catalog.bounds[-1]
        catalog.stretches.append(stretch)
        catalog.bounds.append(table.characters)


def _starts_with_name(outline: Outline | None) -> bool:
    """UTF-16 without a byte-order mark also starts with `>`, but has zeros in the name."""
    return (
        outline is not None
        and bool(outline.names)
        and not outline.lengths[0]
        and b"\0" not in outline.names
    )


def layout_of(source: RangeReader, number: int, threads: int, monitor: Monitor) -> Content:
    """The block's text with A for every base, so that no base is decoded."""
    location = source.blocks.locations[number]
    source.blocks.cache.reserve(location.size + location.frame.stored_size)
    stored = source.blocks.read(number)
    if not isinstance(block := stored.block, SplitBlock):
        return source.blocks.decode(stored, 0, threads, monitor)
    if block.kind is not Kind.SEQUENCE:
        return _FASTQ
    length = (block.placement if isinstance(block, PlacedBlock) else block.bases).length
    return seq.join(blank_bases(length), side_streams(block, monitor), block.size)


def has_whole_names(layout: Content, part: range, line_state: int) -> bool:
    """Whether the names in `part` are right in `layout`, where a letter stored as a base is A.

    The splitter takes a name for sequence if the name began in the previous block, follows a
    byte-order mark, or begins a member after one that lacks a final line feed.
    """
    if line_state == IN_NAME or (part.start and layout[part.start - 1] not in b"\r\n"):
        return False
    return bytes(layout).find(b"\xef\xbb\xbf>", max(1, part.start), part.stop) < 0
