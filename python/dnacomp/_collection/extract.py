"""Writes members as files. A member's name cannot lead out of the folder."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from .._format.directory import encoded_name
from .._format.originals import Entry
from .._io.access import Access
from .._io.descriptors import os_error
from .._io.drafts import Draft, refuse_existing
from .._io.output import Output
from .._io.protected import Inputs, Written
from .._io.source import FileStore, Store
from .._read.blocks import Content
from .._read.mending import MendableStore
from .._workers import Task, Workers
from .delivered import Files
from .members import Share
from .names import check_name
from .tree import Tree, restore_mode

# What Windows takes for a folder, a drive, a stream or a device, or drops from a name.
_SPECIAL_ON_WINDOWS = (
    r"(?i)[\\:]|[ .](/|$)|(^|/)(CON|PRN|AUX|NUL|COM\d|LPT\d|CONIN\$|CONOUT\$) *(\.|/|$)"
)
# Members of these sizes are written whole, side by side. For smaller ones, threads would only
# compete for the GIL, and larger ones are not to be held in memory.
_THREADED_SIZES = range(256 << 10, 16 << 20)
_MAX_FILES_IN_FLIGHT = 16

_Status = tuple[int | None, int | None]
"""The mode and the time that a file gets."""


def extract_members(
    files: Files,
    numbers: Sequence[int],
    entries: Iterable[Entry],
    folder: Path,
    inputs: Inputs,
    *,
    force: bool,
    gzip: bool,
    shares: Callable[..., Generator[Share, None, None]] | None = None,
) -> list[Path]:
    """Returns the paths. All are checked first, and each file appears whole or not at all.

    `shares` takes the place of `reader.shares`, to show progress.
    """
    reader = files.reader
    extraction = Extraction(folder, inputs, reader.decoding.threads, force=force, gzip=gzip)
    extraction.collection = _access_of(reader.store)
    paths = {number: extraction.check(files.name(number) + ".gz" * gzip) for number in numbers}
    tree = Tree(folder, entries, extraction.path_of, extraction.check)
    for path in paths.values():
        tree.check_not_beneath_link(path)
    tree.make_folders()
    # The collection's own order is the quickest to decode.
    content = (shares or reader.shares)(sorted(numbers), in_turn=False)
    with closing(files.shares(numbers, content)) as pieces:
        extraction.write(pieces, paths, files)
    return [*paths.values(), *tree.finish(force=force)]


class Extraction:
    def __init__(
        self, folder: Path, inputs: Inputs, threads: int, *, force: bool, gzip: bool
    ) -> None:
        self.collection: Access | None = None
        """Whoever may not read the collection may not read its members either."""
        self._folder = folder
        self._inputs = inputs
        self._threads = threads
        self._force = force
        self._gzip = gzip
        self._written = Written()
        self._publishing = threading.Lock()
        self._names_by_file: dict[object, str] = {}
        self._real_folders: dict[Path, Path] = {}
        self._made_folders: set[Path] = set()

    def path_of(self, name: str) -> Path:
        """Raises if the path would lead out of the folder."""
        check_name(name)
        if os.name == "nt" and re.search(_SPECIAL_ON_WINDOWS, name):
            raise ValueError(f"{name!r} cannot be a file's name on Windows")
        path = self._folder / os.fsdecode(encoded_name(name))
        if path.parent not in self._real_folders:
            self._real_folders[path.parent] = self._resolved_inside(path.parent)
        return path

    def check(self, name: str) -> Path:
        """The member's path. Raises if that file may not be written."""
        path = self.path_of(name)
        self._claim((self._real_folders[path.parent], path.name), name)
        with suppress(FileNotFoundError):
            status = path.lstat()
            # A file with one link that has two paths shows that the file system folds names.
            if status.st_ino and status.st_nlink == 1:
                self._claim((status.st_dev, status.st_ino), name)
            self._inputs.refuse_as_output(status, str(path))
            if path.is_dir() and not path.is_symlink():
                raise os_error(errno.EISDIR, path)
            refuse_existing(path, force=self._force)
        return path

    def write(self, shares: Iterable[Share], paths: dict[int, Path], members: Files) -> None:
        held: dict[int, list[Content]] = {}
        files: dict[int, tuple[ExitStack, Output]] = {}
        try:
            with _in_background(self._threads) as start:
                for number, piece in shares:
                    path, status = paths[number], (members.mode(number), members.time(number))
                    if members.size(number) in _THREADED_SIZES and self._threads > 1:
                        held.setdefault(number, []).append(piece)
                        if not piece:
                            self._make_folder(path.parent)
                            start(partial(self._write_whole, path, held.pop(number), status))
                        continue
                    if number not in files:
                        self._make_folder(path.parent)
                        files[number] = self._open(path, status, self._threads)
                    if piece:
                        files[number][1].write(piece)
                    else:
                        files.pop(number)[0].close()
        except BaseException as error:
            for cleanup, _ in files.values():
                cleanup.__exit__(type(error), error, error.__traceback__)
            raise

    def _claim(self, file: object, name: str) -> None:
        # Collections that were joined end to end may have members of the same name.
        if (other := self._names_by_file.get(file)) == name:
            raise ValueError(f"two members are named {name!r}, so they cannot both become files")
        if other is not None:
            raise ValueError(f"members {other!r} and {name!r} would be the same file here")
        self._names_by_file[file] = name

    def _write_whole(self, path: Path, pieces: list[Content], status: _Status) -> None:
        cleanup, output = self._open(path, status, 1)
        with cleanup:
            for piece in pieces:
                output.write(piece)

    def _make_folder(self, folder: Path) -> None:
        if folder not in self._made_folders:
            # Checked again, since the work so far may have taken long.
            self._resolved_inside(folder)
            folder.mkdir(parents=True, exist_ok=True)
            self._made_folders.add(folder)

    def _open(self, path: Path, status: _Status, threads: int) -> tuple[ExitStack, Output]:
        with ExitStack() as stack:
            output = stack.enter_context(self._new_file(path, status))
            if self._gzip:
                stack.enter_context(output.compressed("gzip", threads, always=True))
            return stack.pop_all(), output

    @contextmanager
    def _new_file(self, path: Path, status: _Status) -> Iterator[Output]:
        """Unlike `open_output`, this replaces a link or a device, and never writes through it."""
        mode, time = status
        with closing(Draft(path, is_private=mode is not None)) as draft:
            if mode is None:
                self._restrict(draft.file.fileno())
            yield (output := Output(draft.file, str(path), is_file=True))
            output.flush()
            if mode is not None:
                restore_mode(draft.file.fileno(), mode)
            draft.finish(None, sync=False)
            # Whether two new names are one file shows only once the first file exists.
            with self._publishing:
                if path in self._written and not path.is_symlink():
                    raise ValueError(f"{path} and an earlier member would be the same file here")
                draft.publish(force=self._force, sync=False)
                self._written.add(path)
        if time is not None:
            # Some file systems have no times; the content matters more.
            with suppress(OSError, OverflowError):
                os.utime(path, ns=(time, time))

    def _restrict(self, file: int) -> None:
        if sys.platform != "win32" and self.collection is not None:
            own = Access.of(file)
            if (mode := own.narrowed_mode(self.collection)) != stat.S_IMODE(own.status.st_mode):
                # Some file systems have no modes; the content matters more.
                with suppress(OSError):
                    os.fchmod(file, mode)

    def _resolved_inside(self, folder: Path) -> Path:
        real = Path(os.path.realpath(folder))
        if not real.is_relative_to(os.path.realpath(self._folder)):
            raise OSError(errno.EINVAL, "a link leads out of the folder to extract to", str(folder))
        return real


def _access_of(store: Store) -> Access | None:
    store = store.file if isinstance(store, MendableStore) else store
    if os.name != "posix" or not isinstance(store, FileStore):
        return None
    # The temporary copy of a pipe has no link, and its mode says nothing.
    access = Access.of(store.fileno())
    return access if access.status.st_nlink else None


@contextmanager
def _in_background(threads: int) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Yields a function that starts a task. Even after an error, all tasks are waited for."""
    running: deque[Task[None]] = deque()

    def start(task: Callable[[], None]) -> None:
        running.append(workers.start(task))
        if len(running) > min(2 * threads, _MAX_FILES_IN_FLIGHT):
            running[0].result()
            running.popleft()

    with closing(Workers(threads)) as workers:
        try:
            yield start
        finally:
            for task in running:
                task.done.wait()
    for task in running:
        task.result()
