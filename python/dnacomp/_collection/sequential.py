"""Reads a collection in one pass, so that it may come from a pipe."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress

from .._errors import Error
from .._format.directory import Directory, Holds
from .._io.source import PeekableSource, Source
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding
from .._read.state import read_steps
from .._typing import TYPE_CHECKING
from .cutter import Cutter
from .layout import Layout, Section, Walk, read_layout
from .listed_order import SourceStore, Stored, by_seeking, by_waiting, lanes_in_one_pass
from .mates import lanes_of, one_mate, whole_rounds

if TYPE_CHECKING:
    from .._io.temporary import TemporaryFile

_MAX_SPOOLED_IN_MEMORY_BYTES = 64 << 20


class GroupData:
    """The data of the walk's current group. Reading all the data moves the walk on."""

    def __init__(self, walk: Walk, first: Section) -> None:
        self.directories = [first.directory]
        """The directories of the sections that reading has reached."""
        self._walk: Walk | None = walk

    def read(self, count: int) -> memoryview:
        # No frame spans two sections, so a read need not either.
        if (walk := self._walk) is not None and not walk.data_left:
            walk.advance()
            if walk.section is not None and walk.section.directory.continues:
                self.directories.append(walk.section.directory)
            else:
                self._walk = None
        return memoryview(b"") if self._walk is None else self._walk.read(count)


def read_members(
    source: PeekableSource, decoding: Decoding, progress: Progress | None = None
) -> Generator[tuple[str | None, Iterator[Content]], None, None]:
    """Each member's name and content, which must be read before the next member is asked for.

    Ordinary archives that follow the collection come last, as one member without a name.
    """
    if (found := _layout_to_seek_in(source, decoding)) is not None:
        yield from by_seeking(*found, decoding, progress)
        # Ranges skip the frames that hold no content, and damage there must show too.
        found[0].rewind()
        walk = Walk(source, decoding.memory_limit)
        while walk.section is not None:
            deque(read_steps(walk), maxlen=0)
            walk.advance()
    else:
        walk = Walk(source, decoding.memory_limit, decoding.check_output_size)
        with closing(_as_stored(walk, decoding, progress)) as members:
            yield from by_waiting(members)
    if walk.has_other_archives:
        if (limit := decoding.max_output_size) is not None:
            decoding = decoding._replace(max_output_size=limit - walk.members_size)
        with closing(decoding.content(source, _from(walk.size, progress))) as content:
            yield None, content


def _layout_to_seek_in(
    source: PeekableSource, decoding: Decoding
) -> tuple[SourceStore, Layout] | None:
    """Only if the source can seek, and one pass would make members wait in a temporary file."""
    if (start := source.tell()) is None:
        return None
    store, layout = SourceStore(source, start), Layout([], 0)
    # One pass gives what comes before any damage, and then reports it.
    with suppress(Error, OSError, OverflowError, ValueError):
        layout = read_layout(store, decoding.memory_limit)
    store.rewind()
    directories = (section.directory for section in layout.sections)
    must_seek = any(one.shifts or one.holds is Holds.LANES for one in directories)
    return (store, layout) if must_seek else None


def _as_stored(
    walk: Walk, decoding: Decoding, progress: Progress | None
) -> Generator[Stored, None, None]:
    while (section := walk.section) is not None:
        if (directory := section.directory).interleaving is not None:
            reader = _mates if directory.holds is Holds.MATES else _lanes
            with closing(reader(walk, section, decoding, progress)) as contents:
                yield from zip(directory.names, _shifts(directory), contents, strict=True)
            walk.advance()
            continue
        group = GroupData(walk, section)
        with closing(decoding.content(group, _from(section.data_start, progress))) as content:
            cutter = Cutter(content)
            end = 0
            for one in _as_reached(group.directories, cutter):
                for name, shift, size in zip(one.names, _shifts(one), one.sizes, strict=True):
                    yield name, shift, cutter.take(size)
                    cutter.skip_to(end := end + size)
            cutter.expect_end()


def read_interleaved(
    source: PeekableSource,
    decoding: Decoding,
    progress: Progress | None,
    on_mates: Callable[[Directory], object],
    warn: Callable[[str], object],
) -> Generator[Content, None, None]:
    """Each set of mates, interleaved. `on_mates` is told of each set first.

    Files that are not reads are left out, and so are a sample's reads that have lost their mates.
    """
    walk = Walk(source, decoding.memory_limit, decoding.check_output_size)
    left_out: list[str] = []
    has_mates = False
    while (section := walk.section) is not None:
        if (directory := section.directory).holds is Holds.READS:
            raise _without_mates(directory.names[0])
        if directory.holds is Holds.ASSEMBLIES:
            left_out += directory.names
            walk.advance()
            continue
        has_mates = True
        with closing(decoding.content(walk, _from(section.data_start, progress))) as text:
            cutter = Cutter(text)
            for lane in lanes_of(directory):
                if len(lane.indexes) > 1:
                    on_mates(lane.directory)
                    yield from whole_rounds(lane.directory, cutter.take(lane.end - lane.start))
                else:
                    left_out += lane.directory.names
                    cutter.skip_to(lane.end)
            cutter.expect_end()
        walk.advance()
    if left_out and not has_mates:
        raise _without_mates(left_out[0])
    if left_out:
        more = f" and {len(left_out) - 1:,} more" if len(left_out) > 1 else ""
        warn(f"left out what has no mates: {left_out[0]}{more}")
    if walk.has_other_archives:
        raise ValueError("an archive of one file follows the mates, and cannot be interleaved")


def _without_mates(name: str) -> ValueError:
    return ValueError(f"{name} has no mates, so it cannot be interleaved")


def _shifts(directory: Directory) -> list[int]:
    return directory.shifts or [0] * len(directory.names)


def _as_reached(directories: list[Directory], cutter: Cutter) -> Iterator[Directory]:
    for directory in directories:
        yield directory
        # Decoding on adds the next section's directory to the list, if there is one.
        cutter.is_at_end()


def _mates(
    walk: Walk, section: Section, decoding: Decoding, progress: Progress | None
) -> Generator[Iterator[Content], None, None]:
    """Decodes the section once for each mate, so that the other mates need not be buffered."""
    count = len((directory := section.directory).names)
    with ExitStack() as stack:
        rewound = _rewinder(walk, stack)
        for number in range(count):
            start = section.data_start + number * directory.stored_size // count
            with closing(decoding.content(rewound(), _from(start, progress, count))) as text:
                yield one_mate(directory, number, text)


def _lanes(
    walk: Walk, section: Section, decoding: Decoding, progress: Progress | None
) -> Generator[Iterator[Content], None, None]:
    with closing(decoding.content(walk, _from(section.data_start, progress))) as text:
        yield from lanes_in_one_pass(section.directory, text)


def _rewinder(walk: Walk, stack: ExitStack) -> Callable[[], Source]:
    """A function that gives the current section's data from its start, any number of times."""
    size, start = walk.data_left, walk.source.tell()
    if start is None:
        from .._io.temporary import TemporaryFile

        file = closing(TemporaryFile(_MAX_SPOOLED_IN_MEMORY_BYTES))
        return _Spool(walk, stack.enter_context(file)).rewound

    def rewound() -> Source:
        walk.source.seek(start)
        walk.data_left = size
        return walk

    return rewound


class _Spool:
    """Keeps what it reads from a pipe, to give it again."""

    def __init__(self, source: Source, file: TemporaryFile) -> None:
        self._source = source
        self._file = file

    def rewound(self) -> Source:
        self._file.rewind()
        return self

    def read(self, count: int) -> memoryview:
        kept = memoryview(self._file.read(count))
        if not (new := self._source.read(count - len(kept))):
            return kept
        self._file.write(new)
        return memoryview(b"".join((kept, new))) if kept else new


def _from(start: int, progress: Progress | None, passes: int = 1) -> Progress | None:
    return None if progress is None else lambda done: progress(start + done // passes)
