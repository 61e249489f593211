"""Looks at the inputs of a collection without reading them, to name their members."""

from __future__ import annotations

import os
import stat
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from .._format.frames import EXACT_START
from .._io.access import Access
from .._io.descriptors import file_status, is_descriptor_name
from .._io.input import open_input
from .._io.protected import Inputs
from .names import name_of_path
from .unpacking import (
    COLLECTION,
    ZIP_ADVICE,
    is_sidecar,
    is_zip,
    may_be_packed,
    packing_of,
    unpacked_name,
)

if TYPE_CHECKING:
    from .._format.originals import Entry


class Input(NamedTuple):
    source: Path | BinaryIO
    name: str | None
    """Its name as a member. A stream may have none."""
    status: os.stat_result | None
    """`None` for a stream, which shows what it is only when it is read."""
    packing: str | None = None
    may_expand: bool = False
    """Whether, if it is a tar or a collection, its files become the members."""
    unzips: bool = False
    """Whether the files of a zip do so too."""

    @property
    def label(self) -> str:
        return str(self.source) if isinstance(self.source, Path) else self.name or "the stream"


class Plan:
    def __init__(
        self, collection: Inputs, note: Callable[[str], object], *, unzip: bool = False
    ) -> None:
        """`collection` is the file being written. `note` is told what is skipped."""
        self.inputs: list[Input] = []
        self.accesses: list[Access] = []
        """Who may read each input file and folder."""
        self.entries: dict[Path, Entry] = {}
        """The links and folders of an exact collection."""
        self._collection = collection
        self._note = note
        self._unzip = unzip
        self._named_by_path: list[int] = []

    def add(self, source: Path | BinaryIO, name: str | None = None) -> None:
        """`name` makes the input one member, whatever it holds."""
        if not isinstance(source, Path):
            if (status := file_status(source)) is not None and stat.S_ISREG(status.st_mode):
                self.accesses.append(Access.of(source.fileno(), status))
            self.inputs.append(Input(source, name, None, None, name is None, self._unzip))
            return
        status, own_name = source.stat(), name_of_path(source.name)
        self._collection.refuse_as_output(status, str(source))
        if stat.S_ISDIR(status.st_mode):
            if name is not None:
                raise ValueError(f"{source} is a folder, whose files keep their own names")
            found = self._in_folder(source, "")
        elif not stat.S_ISREG(status.st_mode) or is_descriptor_name(source):
            stream = Input(source, name or unpacked_name(own_name), None, may_expand=name is None)
            found = iter([stream._replace(unzips=self._unzip)])
        else:
            planned = _planned_file(source, own_name, status, is_named=name is None)
            if name is None and planned.packing is None and _is_zip(source, self._unzip):
                planned = planned._replace(may_expand=self._unzip, unzips=self._unzip)
                if not self._unzip:
                    self._note(f"kept {source} {ZIP_ADVICE}")
            found = iter([planned if name is None else planned._replace(name=name)])
        if stat.S_ISREG(status.st_mode):
            self.accesses.append(Access.of(source, status))
        for planned in found:
            if name is None and not planned.may_expand and planned.packing != COLLECTION:
                self._named_by_path.append(len(self.inputs))
            self.inputs.append(planned)

    def tell_apart(self) -> None:
        """Files of one name get as many of their folders as it takes to tell them apart."""
        by_name: defaultdict[str, list[int]] = defaultdict(list)
        for number in self._named_by_path:
            by_name[str(self.inputs[number].name)].append(number)
        for name, numbers in by_name.items():
            if len(numbers) == 1:
                continue
            paths = (Path(os.path.abspath(self.inputs[number].label)) for number in numbers)
            folders = [path.parts[1 : -1 - name.count("/")] for path in paths]
            for depth in range(1, max(map(len, folders)) + 1):
                names = [name_of_path("/".join([*parts[-depth:], ""])) + name for parts in folders]
                if len(set(names)) == len(names):
                    for number, longer in zip(numbers, names, strict=True):
                        self.inputs[number] = self.inputs[number]._replace(name=longer)
                    break

    def _in_folder(self, folder: Path, prefix: str) -> Iterator[Input]:
        self.accesses.append(Access.of(folder))
        with os.scandir(folder) as found:
            entries = sorted(found, key=lambda entry: os.fsencode(entry.name))
        for entry in entries:
            path, name = Path(entry.path), prefix + name_of_path(entry.name)
            if entry.is_dir(follow_symlinks=False):
                yield from self._in_folder(path, f"{name}/")
            elif entry.is_symlink() and not path.exists():
                self._note(f"skipped {path}, a link to {os.readlink(path)}, which is not there")
            # On Windows, `entry.stat` has no inode.
            elif stat.S_ISDIR((status := path.stat()).st_mode):
                self._note(f"skipped {path}, a link to a folder")
            elif not stat.S_ISREG(status.st_mode):
                self._note(f"skipped {path}, which is not a regular file")
            elif status in self._collection:
                self._note(f"skipped {path}, which is the collection itself")
            elif entry.name.startswith("._") and _is_sidecar(path):
                self._note(f"skipped {path}, which holds only macOS's attributes of a file")
            else:
                self.accesses.append(Access.of(path, status))
                yield _planned_file(path, name, status, is_named=False)


def _is_zip(path: Path, by_content: bool) -> bool:
    """Workbooks and the like are zips too, so only a wish to unzip overrides the suffix."""
    if not by_content and path.suffix.lower() != ".zip":
        return False
    with open_input(path) as source:
        return is_zip(source)


def _is_sidecar(path: Path) -> bool:
    with open_input(path) as source:
        return is_sidecar(source)


def _planned_file(path: Path, name: str, status: os.stat_result, *, is_named: bool) -> Input:
    """Only a tar or collection that the user named is expanded, not one found in a folder."""
    packing = None
    if may_be_packed(name):
        with open_input(path) as source:
            packing = packing_of(source)
            # The content of x.fq.gz.dnac is x.fq, if it is an exact archive.
            name = unpacked_name(name) if source.peek(len(EXACT_START)) == EXACT_START else name
    if packing == COLLECTION:
        return Input(path, name, status, COLLECTION if is_named else None)
    name = name if packing is None else unpacked_name(name)
    return Input(path, name, status, packing, is_named and name.lower().endswith(".tar"))
