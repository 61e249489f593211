"""Reads a collection in one pass, so that it may come from a pipe."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing

from .._errors import LimitError, damaged
from .._format.directory import (
    COLLECTION_START,
    MARKER_BYTES,
    Directory,
    DirectoryParser,
    Holds,
    parse_marker,
    read_directory_frame,
    truncated,
)
from .._format.frames import MAGIC, Kind
from .._io.source import FileSource, MemorySource, Source
from .._io.temporary import TemporaryFile
from .._pipeline import Progress
from .._read.decoding import Decoding
from .._read.reader import Content, Limits
from .cutter import Cutter
from .mates import one_mate, whole_rounds

_SKIPPED_BYTES = 1 << 20
_MAX_SPOOLED_IN_MEMORY_BYTES = 64 << 20


class Walk:
    """Goes from section to section. As a `Source`, it gives the data of the current one."""

    def __init__(self, source: FileSource | MemorySource, limits: Limits) -> None:
        self.source = source
        self.position = 0
        """Where the current section's data begins, or at the end the size of the collection."""
        self.data_left = self.directory_size = 0
        self.overhead = 0
        """The bytes of all markers and directories so far."""
        self.added_newlines = 0
        """How much longer the content of the data so far is than its members."""
        self.has_other_archives = False
        """Whether ordinary archives follow the collection."""
        self._content_left = self._max_content_size = limits.output_size
        self._parser = DirectoryParser(limits.memory)
        self._directories = self._each_directory()
        self.directory = next(self._directories, None)

    def read(self, count: int) -> memoryview:
        count = min(count, self.data_left)
        if len(data := self.source.read(count)) < count:
            raise truncated()
        self.data_left -= count
        return data

    def advance(self) -> None:
        while self.read(_SKIPPED_BYTES):
            pass
        self.directory = next(self._directories, None)

    def _each_directory(self) -> Iterator[Directory]:
        while (size := self._next_commit()) is not None:
            end = self.position + size
            while self.position < end:
                frame = read_directory_frame(self.source)
                directory = self._parser.parse(frame)
                self._check_limit(directory)
                self.position += frame.stored_size
                self.data_left, self.directory_size = directory.stored_size, frame.stored_size
                self.overhead += 2 * frame.stored_size
                self.added_newlines += directory.content_size - sum(directory.sizes)
                yield directory
                self.position += directory.stored_size + frame.stored_size
                copy = read_directory_frame(self.source, Kind.DIRECTORY_COPY)
                if copy.body != frame.body or self.position > end:
                    raise damaged("its directory contradicts itself")

    def _next_commit(self) -> int | None:
        start = self.source.peek(len(COLLECTION_START))
        if not COLLECTION_START.startswith(start):
            if not start.startswith(MAGIC):
                raise damaged("other data follows its last member")
            self.has_other_archives = True
            return None
        size = parse_marker(bytes(self.source.read(MARKER_BYTES)), is_first=self.position == 0)
        if size is not None:
            self.position += MARKER_BYTES
            self.overhead += MARKER_BYTES
        return size

    def _check_limit(self, directory: Directory) -> None:
        if self._content_left is not None:
            self._content_left -= sum(directory.sizes)
            if self._content_left < 0:
                raise LimitError(
                    f"the content is larger than max_output_size, {self._max_content_size} bytes"
                )


class GroupData:
    """The data of the group at which a walk stands. Reading all of it moves the walk past it."""

    def __init__(self, walk: Walk) -> None:
        assert walk.directory is not None
        self.directories = [walk.directory]
        """Of the sections that reading has reached."""
        self._walk: Walk | None = walk

    def read(self, count: int) -> memoryview:
        # No frame spans two sections, so a read need not either.
        if (walk := self._walk) is not None and not walk.data_left:
            walk.advance()
            if walk.directory is not None and walk.directory.continues:
                self.directories.append(walk.directory)
            else:
                self._walk = None
        return memoryview(b"") if self._walk is None else self._walk.read(count)


def read_members(
    source: FileSource | MemorySource, decoding: Decoding, progress: Progress | None = None
) -> Generator[tuple[str | None, Iterator[Content]], None, None]:
    """Each member's name and content, which must be read before the next member is asked for.

    Ordinary archives that follow the collection come last, as one member without a name.
    """
    walk = Walk(source, decoding.limits)
    content_size = 0
    while (directory := walk.directory) is not None:
        if directory.holds is Holds.MATES:
            yield from _mates(walk, directory, decoding, progress)
            content_size += sum(directory.sizes)
            continue
        group = GroupData(walk)
        with closing(decoding.content(group, _from(walk.position, progress))) as content:
            cutter = Cutter(content)
            end = 0
            for directory in _as_reached(group.directories, cutter):
                for name, size in zip(directory.names, directory.sizes, strict=True):
                    yield name, cutter.take(size)
                    cutter.skip_to(end := end + size)
            cutter.expect_end()
        content_size += end
    if walk.has_other_archives:
        if (limit := decoding.limits.output_size) is not None:
            limits = decoding.limits._replace(output_size=limit - content_size)
            decoding = decoding._replace(limits=limits)
        with closing(decoding.content(source, _from(walk.position, progress))) as content:
            yield None, content


def read_interleaved(
    source: FileSource | MemorySource,
    decoding: Decoding,
    progress: Progress | None,
    on_mates: Callable[[Directory], object],
) -> Generator[Content, None, None]:
    """The reads of each set of mates, interleaved. `on_mates` is told of each set first."""
    walk = Walk(source, decoding.limits)
    while (directory := walk.directory) is not None:
        if directory.holds is not Holds.MATES:
            raise ValueError(f"{directory.names[0]} has no mates, so it cannot be interleaved")
        on_mates(directory)
        with closing(decoding.content(walk, _from(walk.position, progress))) as text:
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
    walk: Walk, directory: Directory, decoding: Decoding, progress: Progress | None
) -> Iterator[tuple[str, Iterator[Content]]]:
    """Decodes the section once for each mate, which needs no room for the mates that wait."""
    count = len(directory.names)
    with ExitStack() as stack:
        rewound = _rewinder(walk, stack)
        for number, name in enumerate(directory.names):
            start = walk.position + number * directory.stored_size // count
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
