"""Reads a collection in one pass, so that it may come from a pipe."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing

from .._format.directory import Directory, Holds
from .._io.source import PeekableSource, Source
from .._io.temporary import TemporaryFile
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding
from .cutter import Cutter
from .layout import Section, Walk
from .mates import one_mate, whole_rounds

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
    walk = Walk(source, decoding.memory_limit, decoding.check_output_size)
    while (section := walk.section) is not None:
        if section.directory.holds is Holds.MATES:
            yield from _mates(walk, section, decoding, progress)
            continue
        group = GroupData(walk, section)
        with closing(decoding.content(group, _from(section.data_start, progress))) as content:
            cutter = Cutter(content)
            end = 0
            for directory in _as_reached(group.directories, cutter):
                for name, size in zip(directory.names, directory.sizes, strict=True):
                    yield name, cutter.take(size)
                    cutter.skip_to(end := end + size)
            cutter.expect_end()
    if walk.has_other_archives:
        if (limit := decoding.max_output_size) is not None:
            decoding = decoding._replace(max_output_size=limit - walk.members_size)
        with closing(decoding.content(source, _from(walk.size, progress))) as content:
            yield None, content


def read_interleaved(
    source: PeekableSource,
    decoding: Decoding,
    progress: Progress | None,
    on_mates: Callable[[Directory], object],
) -> Generator[Content, None, None]:
    """Each set of mates, interleaved. `on_mates` is told of each set first."""
    walk = Walk(source, decoding.memory_limit, decoding.check_output_size)
    while (section := walk.section) is not None:
        if (directory := section.directory).holds is not Holds.MATES:
            raise ValueError(f"{directory.names[0]} has no mates, so it cannot be interleaved")
        on_mates(directory)
        with closing(decoding.content(walk, _from(section.data_start, progress))) as text:
            yield from whole_rounds(directory, text)
        walk.advance()
    if walk.has_other_archives:
        raise ValueError("an archive of one file follows the mates, and cannot be interleaved")


def _as_reached(directories: list[Directory], cutter: Cutter) -> Iterator[Directory]:
    for directory in directories:
        yield directory
        # Decoding on adds the next section's directory to the list, if there is one.
        cutter.is_at_end()


def _mates(
    walk: Walk, section: Section, decoding: Decoding, progress: Progress | None
) -> Iterator[tuple[str, Iterator[Content]]]:
    """Decodes the section once for each mate, so that the other mates need not be buffered."""
    count = len((directory := section.directory).names)
    with ExitStack() as stack:
        rewound = _rewinder(walk, stack)
        for number, name in enumerate(directory.names):
            start = section.data_start + number * directory.stored_size // count
            with closing(decoding.content(rewound(), _from(start, progress, count))) as text:
                yield name, one_mate(directory, number, text)
    walk.advance()


def _rewinder(walk: Walk, stack: ExitStack) -> Callable[[], Source]:
    """A function that gives the current section's data from its start, any number of times."""
    size, start = walk.data_left, walk.source.tell()
    if start is None:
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
