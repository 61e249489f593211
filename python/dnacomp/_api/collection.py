"""The class `Collection`."""

from __future__ import annotations

import io
import os
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import IO, Any, BinaryIO, Literal, Self, TextIO, cast, overload

from .._arguments import Buffer, PathLike, byte_view
from .._collection.delivered import Files
from .._collection.edit import Edit, changing, creating
from .._collection.editor import Request
from .._collection.extract import extract_members
from .._collection.inputs import InputReader
from .._collection.layout import listed_order
from .._collection.members import MemberReader
from .._collection.new_member import NewMember
from .._collection.records import records_of_member
from .._io.compressed import has_compressed_name
from .._io.output import output_path
from .._io.protected import Inputs
from .._notes import note
from .archive import Archive, reopenable
from .coding import Decompressor
from .member import Member, MemberFile
from .reference import Reference, load_reference, reference_status

_BUFFER_BYTES = 64 << 10


class Collection:
    """Many files in one archive, each stored as its differences from those before it.

    `mode` is `r` to read, `w` to create or replace, `x` to create, or `a` to append or create. What
    is written takes effect on closing, all at once. If a `with` block ends in an exception, the
    file stays as it was. A second writer gets a `BlockingIOError`; readers are never kept out.

    `level`, `threads`, `reference` and `options` are those of `compress`, and the two limits those
    of `decompress`. A group of members ends once it holds `group_size` bytes, 3 GiB by default.
    With an `executor`, as in `compress_files`, each group is a task. `keep_times` stores times of
    modification. `verify` decodes the new members before they take effect. Mode `a` goes on with
    the collection's own level, group size and choice of times.

    With `exact`, `extract` gives each file back byte for byte, with its name, mode and time, and
    with the links and folders beside it. Whatever reads sequence still gets a gzip file's content.
    Mode `a` goes on so if the collection has exact members.

    A member can be named by its whole name, or by a stem that only it has. Threads may share a
    collection that is open for reading; a pickled one opens its file again.
    """

    __module__ = "dnacomp"

    def __init__(
        self,
        path: PathLike,
        mode: Literal["r", "w", "x", "a"] = "r",
        level: int | None = None,
        *,
        threads: int | None = None,
        reference: Reference | None = None,
        group_size: int | None = None,
        keep_times: bool | None = None,
        verify: bool = False,
        executor: Executor | None = None,
        max_output_size: int | None = None,
        memory_limit: int | None = None,
        exact: bool | None = None,
        **options: Any,
    ) -> None:
        if mode not in ("r", "w", "x", "a"):
            raise ValueError(f"mode must be r, w, x or a; not {mode!r}")
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be a path, not {type(path).__name__}")
        self._path = cast(str, reopenable("path", path))
        self._mode = mode
        self._opened: MemberReader | None = None
        self._edit: Edit | None = None
        self._is_in_block = False
        self._cleanup = ExitStack()
        self._process = os.getpid()
        reference = None if reference is None else reopenable("reference", reference)
        self._protected = Inputs()
        self._protected.add(reference_status(reference), "the reference")
        if mode == "r":
            for name in options:
                raise TypeError(f"unknown option {name!r} for reading")
            self._reading: dict[str, Any] = {
                "threads": threads,
                "reference": reference,
                "max_output_size": max_output_size,
                "memory_limit": memory_limit,
            }
            decompressor = Decompressor(**self._reading)
            self._protected.add(self._path)
            opened = MemberReader.open(self._path, decompressor.decoding)
            self._opened = self._cleanup.enter_context(closing(opened))
        else:
            bases = load_reference(reference)
            self._request = Request(
                level,
                threads,
                bases,
                group_size,
                keep_times,
                verify,
                executor,
                options,
                exact=exact,
            )
            self._begin_writing()

    @property
    def names(self) -> tuple[str, ...]:
        """The members' names, in the order in which they were added."""
        if self._edit is None:
            return self._readable.listed_names
        editor = self._edit.editor
        return tuple(editor.names[number] for number in listed_order(editor.shifts))

    @property
    def sizes(self) -> tuple[int, ...]:
        """The bytes of each member, in the order of `names`."""
        return self._readable.listed_sizes

    def add(
        self,
        source: PathLike | Buffer | BinaryIO,
        *more: PathLike | BinaryIO,
        name: str | None = None,
        unzip: bool = False,
        remove: bool = False,
    ) -> None:
        """Adds a file, the files of a folder, tar or collection, or bytes under a `name`.

        Compression is taken off files as in `compress_file`. With `unzip`, a zip's files become
        members, as a tar's do. Mates and lanes are found among the files of one call, and are
        coded together. A name that is in use is a `ValueError`. With `remove`, the files are
        deleted on closing, once they are verified and on the disk.
        """
        edit = self._writable
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a str, not {type(name).__name__}")
        if name is not None and more:
            raise ValueError("name is for one source")
        if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
            data = byte_view("source", source)
            if name is None:
                raise TypeError("bytes need a name")
            member = NewMember(name, time.time_ns(), [data], is_independent=False)
            member.peek = lambda count: bytes(data[:count])
            if edit.editor.keeper.is_exact:
                unwraps = has_compressed_name(Path(name))
                member = edit.editor.keeper.new_member(name, name, [data], None, unwraps=unwraps)
                member.is_independent = False
            edit.editor.add([member])
            return
        plan = edit.new_plan(skipped := partial(note, self._path), unzip=unzip)
        for one in (source, *more):
            plan.add(_checked_source(one), name)
        edit.admit(plan)
        reader = InputReader(edit.editor.decoding, skipped, edit.editor.keeper)
        edit.add(plan, reader, self._protected if remove else None)

    def remove(self, *names: str) -> None:
        """Removes members, given by name, stem or glob, by writing the file anew.

        In a `with` block, this takes effect at the block's end, as `add` does. Outside one, it
        takes effect at once, and so does what has been added so far.
        """
        self._writable.remove(names)
        if not self._is_in_block:
            self.close()
            self._mode = "a"
            self._begin_writing()

    def read(self, name: str) -> bytes:
        """The content of a member. An unknown or ambiguous name is a `KeyError`."""
        opened = self._readable
        number = opened.selector.one(name)
        with closing(opened.pieces(number)) as pieces:
            # A BytesIO hands over its buffer without a copy, and trusts no declared size.
            content = io.BytesIO()
            content.writelines(pieces)
            return content.getvalue()

    @overload
    def open(self, name: str, mode: Literal["r", "rb"] = ...) -> BinaryIO: ...
    @overload
    def open(
        self,
        name: str,
        mode: Literal["rt"],
        *,
        encoding: str | None = ...,
        errors: str | None = ...,
        newline: str | None = ...,
    ) -> TextIO: ...
    def open(
        self,
        name: str,
        mode: str = "rb",
        *,
        encoding: str | None = None,
        errors: str | None = None,
        newline: str | None = None,
    ) -> IO[Any]:
        """A member as a file that can seek. Text is UTF-8 unless `encoding` says otherwise."""
        if mode not in ("r", "rb", "rt"):
            raise ValueError(f"mode must be r, rb or rt; not {mode!r}")
        if mode != "rt" and (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text modes")
        opened = self._readable
        file = io.BufferedReader(MemberFile(opened, opened.selector.one(name)), _BUFFER_BYTES)
        return (
            io.TextIOWrapper(file, encoding or "utf-8", errors, newline) if mode == "rt" else file
        )

    def extract(
        self,
        folder: PathLike = ".",
        names: str | Iterable[str] | None = None,
        *,
        force: bool = False,
        gzip: bool = False,
        plain: bool = False,
    ) -> list[Path]:
        """Writes all members, or those that `names` and globs select, and returns their paths.

        Nothing is written outside `folder`, and no file is replaced without `force`. With `gzip`,
        each is BGZF and gets the suffix `.gz`. With `plain` or `gzip`, an exact member gives its
        content, under a name without its own compression suffix.
        """
        files = Files(self._readable, plain=plain or gzip)
        numbers, entries = files.select([names] if isinstance(names, str) else names)
        return extract_members(
            files, numbers, entries, Path(folder), self._protected, force=force, gzip=gzip
        )

    def md5s(self) -> dict[str, str]:
        """The MD5 of each file that `extract` would write, in hexadecimal, by name."""
        opened = self._readable
        md5s = Files(opened, plain=False).md5s()
        return {opened.names[number]: md5s[number] for number in opened.order}

    def check(self, folder: PathLike) -> dict[str, Literal["differs", "missing", "extra"]]:
        """Decodes every member, and names each file of `folder` that is not as `extract` gives it.

        The result is empty if all are. A member that is not exact also matches a compressed file
        with its content. Modes and times are not compared.
        """
        from .._collection.checking import differences

        return differences(self._readable, Path(folder), Inputs([self._path]))

    def close(self) -> None:
        self._opened = self._edit = None
        self._cleanup.close()

    def __getitem__(self, name: str) -> Archive:
        """The records of a FASTA member, with `names`, `lengths` and `fetch`."""
        opened = self._readable
        number = opened.selector.one(name)
        return Member(
            records_of_member(opened, number), partial(Collection.__getitem__, self, name)
        )

    def __len__(self) -> int:
        return len(self._edit.editor.names if self._edit is not None else self._readable.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        """Whether a member has exactly this name."""
        return name in (
            self._edit.editor.taken if self._edit is not None else self._readable.selector
        )

    def __enter__(self) -> Self:
        self._is_in_block = True
        return self

    def __exit__(self, *exception: Any) -> None:
        self._is_in_block = False
        self._opened = self._edit = None
        self._cleanup.__exit__(*exception)

    def __del__(self) -> None:
        # A member's file or records may outlive a reading collection, so its file closes itself.
        # A forked process must not commit what its parent is still writing.
        if getattr(self, "_edit", None) is not None and os.getpid() == self._process:
            self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._mode != "r":
            raise TypeError("a collection that is open for writing cannot be pickled")
        keywords: dict[str, Any] = {
            key: bytes(value) if isinstance(value, memoryview) else value
            for key, value in self._reading.items()
        }
        return partial(type(self), **keywords), (self._path,)

    def _contents(self) -> Iterator[tuple[str, Iterator[memoryview]]]:
        """For the analysis functions: all members from one pass."""
        reader = self._readable
        for member in reader.as_new_members(reader.order):
            yield member.name, member.pieces()

    def _begin_writing(self) -> None:
        path = output_path(self._path)
        if self._mode == "a" and os.path.lexists(path):
            editing = changing(path, self._request)
        else:
            editing = creating(path, self._request, self._protected, force=self._mode == "w")
        self._edit = self._cleanup.enter_context(editing)

    @property
    def _readable(self) -> MemberReader:
        if self._edit is not None:
            raise io.UnsupportedOperation("the collection is open for writing, not reading")
        if (opened := self._opened) is None:
            raise ValueError("the collection is closed")
        return opened

    @property
    def _writable(self) -> Edit:
        if self._opened is not None:
            raise io.UnsupportedOperation("the collection is open for reading, not writing")
        if (edit := self._edit) is None:
            raise ValueError("the collection is closed")
        return edit


def _checked_source(source: Any) -> Path | BinaryIO:
    if isinstance(source, str) and "\n" in source:
        raise TypeError("source must be a path or bytes, not text; encode it first")
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise TypeError(f"a source must be a path or a binary file, not {type(source).__name__}")
    return cast(BinaryIO, source)
