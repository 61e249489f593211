"""What a member may be called, and which members a user's word selects."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from fnmatch import translate
from functools import cached_property

from .._format.directory import MAX_NAME_BYTES, encoded_name
from .._printing import listed, text_cell

# An index of all stems costs as much as about twenty scans of the names.
_MAX_SCANS = 8
_GLOB = re.compile(r"[*?[]")


def name_of_path(path: str) -> str:
    """The member's name for a file name: the same bytes, whatever the system's encoding."""
    return os.fsencode(path).decode(errors="surrogateescape")


def check_name(name: str) -> None:
    """A name is a relative path that stays inside its folder."""
    if "\0" in name or not {"", ".", ".."}.isdisjoint(name.split("/")):
        raise ValueError(
            f"{name!r} cannot be a member's name, which is a relative path without '.' or '..'"
        )
    if len(encoded_name(name)) > MAX_NAME_BYTES:
        raise ValueError(f"the name {name[:40]!r}... is longer than {MAX_NAME_BYTES:,} bytes")


class TakenNames:
    """The names in use. A name cannot be both a member and a folder of members."""

    def __init__(self, names: Iterable[str]) -> None:
        self._members = set(names)
        self._folders = {folder for name in self._members for folder in _folders_of(name)}

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def check(self, names: Iterable[str]) -> None:
        """Raises the error that `take` would raise for any of `names`, but takes none."""
        new = TakenNames(())
        for name in names:
            self._check(name, "the collection already has a member named")
            new._check(name, "two inputs would both be named")
            new._add(name)

    def take(self, name: str) -> None:
        self._check(name, "the collection already has a member named")
        self._add(name)

    def _check(self, name: str, duplicate: str) -> None:
        check_name(name)
        if name in self._members:
            raise ValueError(f"{duplicate} {name!r}")
        clash = name if name in self._folders else None
        if clash := clash or next(filter(self._members.__contains__, _folders_of(name)), None):
            raise ValueError(f"{clash!r} cannot be the name of both a member and a folder")

    def _add(self, name: str) -> None:
        self._members.add(name)
        self._folders.update(_folders_of(name))


class _Index:
    """Finds members by name or by stem."""

    def __init__(self, names: Sequence[str], numbers: Sequence[int]) -> None:
        self._names = names
        self._numbers = numbers

    @cached_property
    def by_name(self) -> dict[str, int]:
        # Built backward, so that the first of equal names stays. Joined files can repeat names.
        return {self._names[number]: number for number in reversed(self._numbers)}

    @cached_property
    def by_stem(self) -> dict[str, list[int]]:
        """Each name without its last suffix, without its folders, and without both."""
        stems: dict[str, list[int]] = {}
        for number in self._numbers:
            name = self._names[number]
            file = name.rpartition("/")[2]
            stem = file.rpartition(".")[0] or file
            keys = {file, stem, name[: len(name) - len(file)] + stem}
            if file.endswith(".gz"):
                # An exact member keeps its .gz, and still answers to the stem of its content.
                keys.add(stem.rpartition(".")[0] or stem)
            for key in keys:
                stems.setdefault(key, []).append(number)
        return stems


class Selector:
    """A word is a whole name, raw or as `list` prints it; or else a unique stem; or a glob."""

    def __init__(self, names: Sequence[str], order: Sequence[int] | None = None) -> None:
        """A glob gives its members in `order`, if that is not the order of `names`."""
        self._names = names
        self._order = order or range(len(names))
        self._index = _Index(names, range(len(names)))
        self._scans_left = _MAX_SCANS

    def __contains__(self, name: object) -> bool:
        return name in self._index.by_name

    def one(self, word: str) -> int:
        """A `KeyError` says why `word` does not select exactly one member."""
        if len(found := self._matches(word)) > 1:
            raise KeyError(self._ambiguous(word, found))
        return found[0]

    def all(self, words: Iterable[str]) -> list[int]:
        """In the order of the words, and each member once."""
        return list(dict.fromkeys(number for word in words for number in self._matches(word)))

    def _matches(self, word: str) -> list[int]:
        if not isinstance(word, str):
            raise TypeError(f"a member's name must be a str, not {type(word).__name__}")
        index = self._index_for(word)
        if word in index.by_name:
            return [index.by_name[word]]
        found = self._as_listed(word) or index.by_stem.get(word) or self._by_compressed_name(word)
        if len(found) > 1:
            raise KeyError(self._ambiguous(word, found))
        if not found and _GLOB.search(word):
            matches = re.compile(translate(word)).match
            found = [number for number in self._order if matches(self._names[number])]
        if not found:
            raise KeyError(f"no member is named {word!r}")
        return found

    def _index_for(self, word: str) -> _Index:
        """For the first few words, an index of only the names that contain the word."""
        if self._scans_left <= 0:
            return self._index
        self._scans_left -= 1
        names = self._names
        return _Index(names, [number for number, name in enumerate(names) if word in name])

    def _as_listed(self, word: str) -> list[int]:
        return self._by_listed_name.get(word, []) if "'" in word or "\\" in word else []

    @cached_property
    def _by_listed_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, name in enumerate(self._names):
            if (cell := text_cell(name)) != name:
                found.setdefault(cell, []).append(number)
        return found

    def _by_compressed_name(self, word: str) -> list[int]:
        """x.fa.gz selects x.fa, the member that such a file becomes."""
        from .unpacking import unpacked_name

        name = unpacked_name(word)
        number = self._index_for(name).by_name.get(name)
        return [] if number is None else [number]

    def _ambiguous(self, word: str, numbers: list[int]) -> str:
        names = (self._names[number] for number in numbers)
        return f"{word!r} could be {listed(names, len(numbers))}"


def _folders_of(name: str) -> list[str]:
    folders = []
    while name := name.rpartition("/")[0]:
        folders.append(name)
    return folders
