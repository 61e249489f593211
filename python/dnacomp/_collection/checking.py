"""Compares a collection with a folder, byte for byte."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Literal

from .._errors import CorruptError
from .._format.originals import Entry
from .._io.descriptors import os_error
from .._io.input import open_input
from .._io.protected import Inputs
from .._io.source import FileSource, PieceReader
from .._read.blocks import Content
from .._read.decoding import Decoding
from .delivered import Files
from .members import MemberReader, Share
from .names import name_of_path
from .unpacking import packing_of, unpacked, unpacked_name

Difference = Literal["differs", "missing", "extra"]


def differences(
    reader: MemberReader,
    folder: Path,
    itself: Inputs,
    progress: Callable[[int], object] | None = None,
) -> dict[str, Difference]:
    """By name, in order. A member that is not exact also matches the content of NAME.gz and so on.

    Every member is decoded, whatever the folder holds. `itself` is not extra.
    """
    if not stat.S_ISDIR(folder.stat().st_mode):
        raise os_error(errno.ENOTDIR, folder)
    paths = {name: path for name, path in _tree(folder, "") if path.lstat() not in itself}
    by_plain_name = {unpacked_name(name): name for name in paths if name not in reader.selector}
    found: dict[str, Difference] = {}
    unmatched = set(paths)
    for entry in reader.entries:
        unmatched.discard(entry.name)
        if entry.name not in paths:
            found[entry.name] = "missing"
        elif not _is_same(entry, paths[entry.name]):
            found[entry.name] = "differs"

    comparisons: dict[int, _Comparison] = {}
    numbers = range(len(reader.names))

    def content() -> Generator[Share, None, None]:
        done = 0
        for share in reader.shares(numbers, in_turn=False):
            yield share
            if progress is not None:
                progress(done := done + len(share[1]))

    with ExitStack() as cleanup:
        cleanup.callback(_close_all, comparisons)
        files = Files(reader, plain=False)
        shares = cleanup.enter_context(closing(files.shares(numbers, content())))
        for number, piece in shares:
            name = own_name = reader.names[number]
            is_exact = reader.original(number) is not None
            if name not in paths and not is_exact:
                name = by_plain_name.get(name, name)
            if number not in comparisons:
                decoding = None if name == own_name else reader.decoding
                comparisons[number] = _Comparison(paths.get(name), decoding, is_exact=is_exact)
            comparisons[number].expect(piece)
            if not piece:
                unmatched.discard(name)
                with closing(comparisons.pop(number)) as comparison:
                    if not comparison.is_equal:
                        found[name] = "differs" if name in paths else "missing"

    # A folder that holds anything is named through what it holds.
    parents = {name.rpartition("/")[0] for name in (*paths, *reader.names)}
    found.update({name: "extra" for name in unmatched if name not in parents})
    return dict(sorted(found.items()))


class _Comparison:
    def __init__(self, path: Path | None, decoding: Decoding | None, *, is_exact: bool) -> None:
        """With `decoding`, the file's compression is taken off."""
        self._cleanup = ExitStack()
        self.is_equal = path is not None and path.is_file() and not (is_exact and path.is_symlink())
        if path is not None and self.is_equal:
            self._source: FileSource = self._cleanup.enter_context(open_input(path))
            if decoding is not None:
                pieces = unpacked(self._source, packing_of(self._source), decoding, str(path))
                self._source = FileSource(PieceReader(pieces))

    def expect(self, piece: Content) -> None:
        """An empty piece expects the end."""
        try:
            # Comparing bytes is far faster than comparing views.
            self.is_equal = self.is_equal and bytes(self._source.read(len(piece) or 1)) == bytes(
                piece
            )
        except CorruptError:
            self.is_equal = False

    def close(self) -> None:
        self._cleanup.close()


def _close_all(comparisons: dict[int, _Comparison]) -> None:
    for comparison in comparisons.values():
        comparison.close()


def _is_same(entry: Entry, path: Path) -> bool:
    if path.is_symlink():
        return name_of_path(os.readlink(path)) == entry.target
    return entry.target is None and path.is_dir()


def _tree(folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    for path in folder.iterdir():
        yield (name := prefix + name_of_path(path.name)), path
        if path.is_dir() and not path.is_symlink():
            yield from _tree(path, f"{name}/")
