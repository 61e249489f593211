"""Mends a file from its recovery data, or gives it new recovery data."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .._arguments import PathLike, recovery_amount
from .._errors import damaged
from .._format.markers import read_ending
from .._io.access import Access
from .._io.descriptors import can_seek, naming, write_all
from .._io.drafts import Draft
from .._io.input import open_input
from .._io.locking import Watch, locked
from .._io.output import check_output, open_output, output_path
from .._io.protected import Inputs
from .._io.source import FileStore, Store
from .._io.stores import open_store, pieces_of
from .._notes import note
from .._recovery.renewal import with_recovery
from .._recovery.verdict import Verdict, judge


def repair(
    path: PathLike,
    output: PathLike | None = None,
    *,
    recovery: float | None = None,
    force: bool = False,
) -> int:
    """Restores a damaged archive's own bytes from its recovery data, and returns how many.

    The mended file takes the place of `path` all at once, or becomes `output`, which replaces a
    file only with `force`. An intact file is left alone. If damage remains, the rest is mended all
    the same, and a `CorruptError` says where the damage lies.

    `recovery` gives an intact or wholly mended archive, of any release, that percentage of parity
    in the place of what it has. With 0, it has none.
    """
    amount = None if recovery is None else recovery_amount(recovery)
    if output is None:
        return repair_in_place(Path(path), amount, None).conclude(path)
    done = repair_into(Path(path), output_path(output), amount, Inputs([path]), force=force)
    return done.conclude(path)


class Repair(NamedTuple):
    verdict: Verdict
    amount: int | None
    """The parity of the new recovery data, if the file gets any."""
    old_size: int

    @property
    def changes_file(self) -> bool:
        return self.verdict.mending.mended_bytes > 0 or self.amount is not None

    def pieces(self) -> Iterable[bytes | memoryview]:
        store = self.verdict.mending.store
        if self.amount is None:
            return pieces_of(store)
        return with_recovery(store, self.amount)

    def conclude(self, label: object) -> int:
        """Says what was done, and returns the number of bytes mended. Raises if damage remains."""
        mending = self.verdict.mending
        mended = mending.summary
        if not self.verdict.is_whole:
            done = f"{mended}, but " if mending.mended_bytes else ""
            advice = "--salvage writes what is intact"
            raise damaged(f"{done}{self.verdict.what_remains(None)}; {advice}")
        if mending.store.size > self.old_size:
            cause = "it was cut short in its recovery data; anything that followed is lost"
            note(label, f"warning: {cause}", is_warning=True)
        if self.amount is not None:
            state = f"now has {self.amount / 100:g}% parity"
        else:
            state = "has recovery data" if mending.parts else "has no recovery data"
        note(label, f"{mended if mending.mended_bytes else 'found no damage'}; it {state}")
        return mending.mended_bytes


def repair_in_place(path: Path, amount: int | None, on_wait: Callable[[], object] | None) -> Repair:
    with ExitStack() as old_file:
        try:
            file = old_file.enter_context(locked(path, on_wait))
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
                raise
            # A file that is kept read-only can still be checked, and replaced in its folder.
            file = old_file.enter_context(path.open("rb", buffering=0))
        watch = Watch(path, 0)
        found = _examine(old_file.enter_context(closing(FileStore(file))), amount)
        if found.changes_file:
            # A link must go on leading to the archive.
            with closing(Draft(Path(os.path.realpath(path)), is_private=True)) as draft:
                for piece in found.pieces():
                    with naming(str(path)):
                        write_all(draft.file, piece)
                Access.of(file.fileno()).copy_to(draft.file.fileno())
                draft.finish(None, sync=True)
                watch.check()
                if os.name != "posix":
                    # Windows cannot replace a file that is open.
                    old_file.close()
                draft.publish(force=True, sync=True)
    return found


def repair_into(
    source: Path | BinaryIO,
    target: Path | BinaryIO,
    amount: int | None,
    inputs: Inputs,
    *,
    force: bool,
) -> Repair:
    if isinstance(target, Path):
        check_output(target, inputs, force=force)
    with open_input(source) as opened, closing(open_store(opened.file)) as store:
        found = _examine(store, amount)
        like = opened.access if can_seek(opened.file) else None
        with open_output(target, inputs, force=force, like=like, sync=True, bgzf=False) as output:
            for piece in found.pieces():
                output.write(piece)
    return found


def _examine(store: Store, amount: int | None) -> Repair:
    if not (verdict := judge(store)).is_whole:
        # New recovery data would take the damage for the truth.
        return Repair(verdict, None, store.size)
    ending = read_ending(verdict.mending.store)
    if amount is None and ending.recovery and not ending.is_protected:
        # An `add` was killed while it replaced the last recovery data.
        amount = ending.recovery
    return Repair(verdict, amount, store.size)
