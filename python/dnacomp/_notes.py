"""Notes and warnings about a file. They go to the `dnacomp` logger, unless a command listens."""

from __future__ import annotations

from collections.abc import Callable

listener: Callable[[str, str, bool], object] | None = None
"""Takes the file's name, the message, and whether the message is a warning."""


def note(file: object, message: str, *, is_warning: bool = False) -> None:
    if listener is not None:
        listener(str(file), message, is_warning)
        return
    import logging

    level = logging.WARNING if is_warning else logging.INFO
    logging.getLogger("dnacomp").log(level, "%s: %s", file, message)
