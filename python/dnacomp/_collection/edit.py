"""One change to a collection's file, which takes effect whole or not at all.

New members are appended to the file itself. A new collection is written as a draft, and so is one
whose members go or change; the draft takes the file's place at the end.
"""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from .._arguments import recovery_amount
from .._errors import WrongReferenceError
from .._format.markers import CLOSING_MARKER, MARKER_BYTES, PENDING_MARKER, Ending, read_ending
from .._format.originals import Entry
from .._io.access import Access
from .._io.drafts import Draft
from .._io.locking import Watch, changed_meanwhile, locked
from .._io.output import check_output
from .._io.protected import Inputs
from .._io.source import FileStore, MemoryStore, Store
from .._notes import note
from .._read.mending import MendableStore
from .commit import Commit, checked_ending
from .deleting import Deletion
from .delivered import select
from .editor import Editor, Request, Revision
from .exact_planning import ExactPlan
from .inputs import InputReader, known_names, selected_inputs
from .keeping import folders_among
from .layout import OTHER_ARCHIVES, Layout, mended_layout, read_layout, reference_of
from .members import MemberReader
from .names import Selector, TakenNames
from .new_member import NewMember
from .planning import Plan
from .privacy import reopen, restrict

_DEFAULT_RECOVERY_PERCENT = 1


@contextmanager
def creating(path: Path, request: Request, inputs: Inputs, *, force: bool) -> Iterator[Edit]:
    """The file appears when the block ends without an exception. It may not be one of `inputs`."""
    if not check_output(path, inputs, force=force):
        raise OSError(errno.ESPIPE, "a collection must be a regular file", str(path))
    with closing(Edit(path, request, force=force)) as edit:
        edit.begin_new()
        yield edit
        edit.finish()


@contextmanager
def changing(path: Path, request: Request, *, codes: bool = True) -> Iterator[Edit]:
    """The changes become visible when the block ends without an exception.

    Unless the change `codes` members, it needs no reference.
    """
    with closing(Edit(path, request, force=True)) as edit:
        edit.begin_in_place(codes=codes)
        yield edit
        edit.finish()


class Edit:
    editor: Editor
    """Takes new members. Writing the collection anew replaces it."""
    _file: BinaryIO
    """What `editor` writes to: the collection's file or the draft."""

    def __init__(self, path: Path, request: Request, *, force: bool) -> None:
        self.itself = Inputs([path])
        """The collection's own files, which cannot be among its members."""
        self._path = self._target = path
        self._request, self._force = request, force
        self._lock, self._writing = ExitStack(), ExitStack()
        self._draft: Draft | None = None
        self._watch: Watch | None = None
        self._is_rewritten = self._is_finished = False
        self._mode_to_restore: int | None = None
        self._process = os.getpid()
        self._deletions: list[Deletion] = []

    def begin_new(self) -> None:
        percent = self._request.recovery
        amount = recovery_amount(_DEFAULT_RECOVERY_PERCENT if percent is None else percent)
        # What another writer is adding to the old file would be lost unnoticed.
        with suppress(FileNotFoundError, PermissionError):
            if os.name == "posix":
                self._lock.enter_context(locked(self._path, self._request.on_wait))
                self._watch = Watch(self._path, 0)
        self._draft = Draft(self._path, is_private=False)
        commit = Commit(self._draft.file, str(self._path), Ending(recovery=amount))
        self._write_to(self._draft.file, commit, MemoryStore(memoryview(b"")), Layout([], 0))
        with suppress(FileNotFoundError):
            self._restrict_to([Access.of(self._path)])

    def begin_in_place(self, *, codes: bool) -> None:
        path, reference = self._path, self._request.reference
        # A link must go on leading to the collection.
        self._target = Path(os.path.realpath(path)) if path.is_symlink() else path
        file = self._lock.enter_context(locked(path, self._request.on_wait))
        store = self._writing.enter_context(closing(MendableStore(FileStore(file), path)))
        layout = mended_layout(store)
        if layout.has_other_archives:
            advice = f"cut the file after its first {layout.size:,} bytes to change it"
            raise ValueError(f"{OTHER_ARCHIVES}, and would be lost; {advice}")
        # One reference must decode all the members.
        if (needed := reference_of(store, layout)) is not None and codes:
            needed.require(reference)
        elif layout.sections and reference is not None:
            raise WrongReferenceError("the collection was made without a reference")
        ending, percent = checked_ending(store), self._request.recovery
        if percent is not None and recovery_amount(percent) != ending.recovery:
            raise ValueError(f"it has {ending.recovery / 100:g}% parity, which only repair changes")
        self._watch = Watch(path, ending.position)
        # A writer whose lock is not seen here may have finished while the layout was read.
        store.measure()
        status, rest = os.fstat(file.fileno()), store.read_at(ending.position, MARKER_BYTES + 1)
        is_as_read = rest == CLOSING_MARKER or PENDING_MARKER.startswith(rest[:MARKER_BYTES])
        if not (is_as_read and os.path.samestat(status, path.stat())):
            raise changed_meanwhile(path)
        commit = Commit(file, str(path), ending, self._watch)
        self._writing.callback(self._undo, file, commit)
        self._write_to(file, commit, store, layout)
        if store.mending is not None and store.mending.mended_bytes:
            self._rewrite(Revision(), mended=store)

    def new_plan(self, note: Callable[[str], object], *, unzip: bool) -> Plan:
        if not self.editor.keeper.is_exact:
            return Plan(self.itself, note, unzip=unzip)
        if unzip:
            raise ValueError("an exact collection keeps a zip as one file, so it cannot unzip it")
        return ExactPlan(self.itself, note)

    def admit(self, plan: Plan, *, update: bool = False, only: Iterable[str] | None = None) -> None:
        """Checks the names known so far, and makes the collection as private as the inputs."""
        plan.tell_apart()
        if only is not None:
            plan.inputs = selected_inputs(plan.inputs, only)
            kept = set(folders_among(plan.entries.values(), known_names(plan.inputs)))
            plan.entries = {path: entry for path, entry in plan.entries.items() if entry in kept}
        files, links = [*known_names(plan.inputs)], _links_of(plan)
        if update:
            TakenNames(()).check([*files, *links])
            # A member may replace only a member, and a link only a link.
            members = set(self.editor.names)
            files = [name for name in files if name not in members]
            links = [name for name in links if name in members or name not in self.editor.taken]
        self.editor.taken.check([*files, *links])
        self._restrict_to(plan.accesses)

    def add(
        self,
        plan: Plan,
        reader: InputReader,
        delete_but: Inputs | None = None,
        *,
        update: bool = False,
    ) -> tuple[int, int]:
        """Adds an admitted plan. With `delete_but`, its other files are deleted after `finish`.

        Returns what `update` does, or zeros.
        """
        if delete_but is not None:
            self.editor.verify_from_now()
            self._request = self._request._replace(verify=True)
        counts, entries = (0, 0), [*plan.entries.values()]
        with reader.members(plan.inputs) as members:
            if update:
                counts = self.update(members, entries)
            else:
                with self.editor.keeper.adding(entries):
                    self.editor.add(members)
                for name in _links_of(plan):
                    self.editor.taken.take(name)
        if delete_but is not None:
            self._deletions.append(Deletion(plan, delete_but))
        return counts

    def _restrict_to(self, sources: Iterable[Access]) -> None:
        is_new = self._draft is not None and not self._is_rewritten
        before = restrict(self._file, sources, self._path, is_new=is_new)
        if self._draft is None and self._mode_to_restore is None:
            self._mode_to_restore = before

    def remove(self, words: Iterable[str], progress: Callable[[int], object] | None = None) -> None:
        """Writes a draft without the selected members. A failure changes nothing."""
        numbers, entries = select(self.editor.names, known := self.editor.entries(), words)
        if numbers or entries:
            kept = [entry for entry in known if entry not in entries]
            self._rewrite(Revision(set(numbers), entries=kept), progress)

    def rename(self, word: str, name: str) -> None:
        names = self.editor.names
        if names[number := Selector(names).one(word)] != name:
            entries = self.editor.entries()
            # A folder takes its name as any path inside it would.
            others = (each.name + "/." * (each.target is None) for each in entries)
            TakenNames([*names[:number], *names[number + 1 :], *others]).check([name])
            self._rewrite(Revision(renamed={number: name}))

    def update(
        self, members: Iterable[NewMember], entries: Iterable[Entry] = ()
    ) -> tuple[int, int]:
        """Adds those that are new. Returns how many replace a member, and how many are the same."""
        from .updating import Update

        with closing(Update(self.editor)) as update:
            try:
                if (revision := update.apply(members, entries)) is not None:
                    self._rewrite(revision)
            except BaseException:
                # Half of an update must not take effect.
                self.editor.is_spoilt = True
                raise
        return len(update.changed), update.unchanged_count

    def _rewrite(
        self,
        revision: Revision,
        progress: Callable[[int], object] | None = None,
        mended: Store | None = None,
    ) -> None:
        ending = Ending(self._ending.kind, self._ending.recovery)
        entries = self.editor.entries() if revision.entries is None else revision.entries
        sections, name = self.editor.settle(), str(self._path)
        level, group_size, keep_times = self.editor.policy
        self._request = self._request._replace(exact=self.editor.keeper.is_exact)
        request = self._request._replace(level=level, group_size=group_size, keep_times=keep_times)
        with ExitStack() as on_failure:
            draft = on_failure.enter_context(closing(Draft(self._target, is_private=True)))
            Access.of(self._file.fileno()).copy_to(draft.file.fileno())
            with (
                nullcontext(mended) if mended else self._as_written() as old,
                closing(
                    Editor(Commit(draft.file, name, ending), old, Layout([], 0), request)
                ) as editor,
            ):
                reader = MemberReader(old, Layout(sections, old.size), editor.decoding)
                editor.keeper.take_over(entries)
                editor.add_revised(revision, reader, progress)
                editor.finish()
            # If making the new editor fails, `finish` must not commit through the old one.
            self.editor.is_spoilt = True
            self._stop_writing()
            on_failure.pop_all()
            self._draft, self._is_rewritten = draft, True
        store = self._writing.enter_context(closing(FileStore(draft.file)))
        commit = Commit(draft.file, name, read_ending(store))
        self._write_to(draft.file, commit, store, read_layout(store))

    @contextmanager
    def _as_written(self) -> Iterator[Store]:
        with closing(MendableStore(FileStore(self._file), self._path)) as store:
            # Sections are copied unread, and their damage must not get new recovery data.
            if self._ending.last_recovery:
                store.mend()
            yield store

    def finish(self) -> None:
        self.editor.finish()
        self._is_finished, sync = True, self._is_rewritten or bool(self._deletions)
        if (draft := self._draft) is not None:
            self._writing.close()
            draft.finish(None, sync=sync)
            if self._watch is not None:
                self._watch.check()
            if os.name != "posix":
                # Windows cannot replace a file that is open.
                self._lock.close()
            draft.publish(force=self._force, sync=sync)
        names = self.editor.taken
        if failures := [error for deletion in self._deletions for error in deletion.run(names)]:
            for error in failures[:-1]:
                note(error.filename, str(error.strerror), is_warning=True)
            raise failures[-1]

    def close(self) -> None:
        """Unless `finish` came first, leaves the file as it was."""
        with self._lock:
            self._stop_writing()

    def _write_to(self, file: BinaryIO, commit: Commit, store: Store, layout: Layout) -> None:
        # Where a draft has a name, it may lie in a folder that is being added.
        self.itself.add(os.fstat(file.fileno()))
        self._file, self._ending = file, commit.ending
        editor = Editor(commit, store, layout, self._request)
        self.editor = self._writing.enter_context(closing(editor))

    def _stop_writing(self) -> None:
        try:
            self._writing.close()
        finally:
            if self._draft is not None:
                with suppress(OSError, ValueError):
                    self.itself.discard(os.fstat(self._draft.file.fileno()))
                self._draft.close()

    def _undo(self, file: BinaryIO, commit: Commit) -> None:
        if not self._is_finished and os.getpid() == self._process:
            commit.roll_back()
            reopen(file, self._mode_to_restore)


def _links_of(plan: Plan) -> list[str]:
    return [entry.name for entry in plan.entries.values() if entry.target is not None]
