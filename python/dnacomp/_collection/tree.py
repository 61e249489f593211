"""Makes an exact collection's folders and, after its files, its links. No link is followed."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from .._format.directory import encoded_name
from .._format.originals import Entry
from .._io.descriptors import naming, os_error
from .._io.drafts import draft_beside

_RESTORED_BITS = 0o7777 & ~(stat.S_ISUID | stat.S_ISGID)


def restore_mode(file: int | Path, mode: int) -> None:
    # Some file systems have no modes; the content matters more.
    with suppress(OSError, NotImplementedError, TypeError):
        os.chmod(file, mode & _RESTORED_BITS)


class Tree:
    def __init__(
        self,
        folder: Path,
        entries: Iterable[Entry],
        path_of: Callable[[str], Path],
        check: Callable[[str], Path],
    ) -> None:
        """Raises if an entry may not be made. `check` does so for a file; both give its path."""
        self._folder = folder
        self._links: dict[Path, Entry] = {}
        self._new_folders: dict[Path, Entry] = {}
        """A folder that is there already keeps its own mode and time."""
        for entry in entries:
            if entry.target is not None:
                self._links[check(entry.name)] = entry
            elif not os.path.lexists(path := path_of(entry.name)):
                self._new_folders[path] = entry
            elif not path.is_dir():
                raise os_error(errno.ENOTDIR, path)
        for path in (*self._links, *self._new_folders):
            self.check_not_beneath_link(path)

    def check_not_beneath_link(self, path: Path) -> None:
        if not self._links.keys().isdisjoint(path.parents):
            raise ValueError(f"{path} would lie beneath a link of the collection")

    def make_folders(self) -> None:
        """Until `finish`, each is at least as closed to others as it was."""
        for path, entry in sorted(self._new_folders.items()):
            self._make_parents(path)
            with suppress(FileExistsError):
                path.mkdir(0o777 if entry.mode is None else entry.mode & 0o777 | stat.S_IRWXU)

    def finish(self, *, force: bool) -> list[Path]:
        """Makes the links, then sets the folders' modes and times, and returns all their paths."""
        for path, entry in self._links.items():
            self._make_parents(path)
            _make_link(path, os.fsdecode(encoded_name(entry.target or "")), force=force)
            with suppress(OSError, OverflowError, NotImplementedError):
                os.utime(path, ns=(entry.time, entry.time), follow_symlinks=False)
        # The deepest come first, since a folder's mode may shut out its owner.
        for path, entry in sorted(self._new_folders.items(), reverse=True):
            self._make_parents(path)
            if not path.is_symlink():
                with suppress(OSError, OverflowError):
                    os.utime(path, ns=(entry.time, entry.time))
                if entry.mode is not None:
                    restore_mode(path, entry.mode)
        return [*self._links, *self._new_folders]

    def _make_parents(self, path: Path) -> None:
        # Where a file system folds names, a link may stand in for a folder of another spelling.
        for parent in path.relative_to(self._folder).parents[:-1]:
            if (self._folder / parent).is_symlink():
                raise OSError(
                    errno.ELOOP, "is a link, and is not followed", str(self._folder / parent)
                )
        path.parent.mkdir(parents=True, exist_ok=True)


def _make_link(path: Path, target: str, *, force: bool) -> None:
    with naming(str(path)):
        if not force:
            os.symlink(target, path)
            return
        os.symlink(target, draft := draft_beside(path))
        try:
            draft.replace(path)
        except BaseException:
            draft.unlink()
            raise
