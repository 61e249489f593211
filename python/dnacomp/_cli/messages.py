"""What commands say on standard error: failures, notes and progress."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from .._errors import FAILURES
from .._printing import printable
from .._typing import TYPE_CHECKING, Any, Literal
from .streams import write_message

if TYPE_CHECKING:
    from tqdm import tqdm

MAX_NOTES = 10


class UsageError(Exception):
    """The command line makes no sense; the exit status is 2."""


def say(message: str) -> None:
    write_message(f"dnacomp: {printable(message)}\n")


def say_about(name: str | None, message: str) -> None:
    say(message if name is None else f"{'stdin' if name == '-' else name}: {message}")


def say_sizes(before: int, after: int, *, is_verified: bool, quiet: bool) -> None:
    """The line with which a command that compresses ends, on a terminal."""
    if after and not quiet and sys.stderr.isatty():
        share = f" ({after / before:.1%})" if before else ""
        say(f"{before:,} bytes became {after:,}{share}; {'not ' * (not is_verified)}verified")


def note_printer(*, quiet: bool) -> Callable[[str, str, bool], None]:
    """A listener for `_notes`. It prints each warning once, and the first few notes of a kind."""
    counts: Counter[str] = Counter()
    warnings: set[tuple[str, str]] = set()

    def listen(name: str, message: str, is_warning: bool) -> None:
        if is_warning:
            # A collection that is an input is opened more than once.
            if (name, message) in warnings:
                return
            warnings.add((name, message))
        kind = " ".join(message.split()[:3])
        counts[kind] += 1
        if is_warning or (not quiet and counts[kind] <= MAX_NOTES + 1):
            if sys.stderr.isatty():
                # A progress bar may be on the line.
                write_message("\r\x1b[K" if os.name == "posix" else "\r")
            is_last = not is_warning and counts[kind] > MAX_NOTES
            say_about(name, message + " (no more such notes are shown)" * is_last)

    return listen


def report_failure(error: BaseException, name: str | None = None) -> None:
    cause = str(error)
    if isinstance(error, FileExistsError):
        cause = "already exists; -f overwrites it"
    elif isinstance(error, OSError):
        cause = error.strerror or cause
    elif isinstance(error, MemoryError):
        cause = "not enough memory"
    if isinstance(error, OSError) and isinstance(error.filename, str | os.PathLike):
        name = os.fspath(error.filename)
    say_about(name, cause)


def for_each_file(names: Sequence[str], action: Callable[[str], object]) -> int:
    """Runs `action` on every name, whatever happens to the others, and returns an exit status."""
    status = 0
    for name in names:
        try:
            action(name)
        except BrokenPipeError:
            raise
        except FAILURES as error:
            report_failure(error, name)
            status = 1
    return status


@contextmanager
def progress_bar(
    name: str, *, quiet: bool, total: int | Literal["of the file"] | None = "of the file"
) -> Iterator[Callable[[int], object] | None]:
    """A bar over bytes, if standard error is a terminal. A `total` of `None` is unknown."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    if total == "of the file":
        total = os.path.getsize(name) if name != "-" and os.path.isfile(name) else None
    with tqdm(
        desc=printable(name), total=total, unit="B", unit_scale=True, leave=False, delay=0.2
    ) as bar:
        yield lambda done: bar.update(done - bar.n)


def counter(total: int, *, quiet: bool) -> tqdm[Any]:
    """A bar over work that is not counted in bytes, if standard error is a terminal."""
    from tqdm import tqdm

    return tqdm(
        total=total,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        leave=False,
        delay=0.2,
        disable=quiet or not sys.stderr.isatty(),
    )
