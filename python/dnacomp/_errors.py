"""The package's exceptions. Each names `dnacomp` as its module, where users import it from."""

from collections.abc import Iterator
from contextlib import contextmanager


class Error(Exception):
    """Base class of the errors that dnacomp raises about data."""

    __module__ = "dnacomp"


class CorruptError(Error):
    """The input is damaged, truncated or not in the expected format."""

    __module__ = "dnacomp"


class UnsupportedVersionError(Error):
    """The archive is intact, but a later release of dnacomp wrote it."""

    __module__ = "dnacomp"


class WrongReferenceError(Error):
    """The archive needs a reference genome, and none or another one was given."""

    __module__ = "dnacomp"


class LimitError(Error):
    """The work would pass a limit on size or memory."""

    __module__ = "dnacomp"


FAILURES = (Error, OSError, ValueError, MemoryError)
"""What bad input or the system can cause. Any other exception is a fault of the program."""


@contextmanager
def about(subject: str, *kinds: type[Exception]) -> Iterator[None]:
    """Puts `subject` before the message of a `ValueError` or one of `kinds`, but only once."""
    kinds = (ValueError, *kinds)
    try:
        yield
    except kinds as error:
        if str(error).startswith(f"{subject}: "):
            raise
        kind = ValueError if isinstance(error, ValueError) else type(error)
        raise kind(f"{subject}: {error}") from None


def damaged(cause: str) -> CorruptError:
    return CorruptError(f"damaged archive: {cause}")


def too_new(feature: str) -> UnsupportedVersionError:
    return UnsupportedVersionError(f"the archive uses {feature}; upgrade dnacomp to read it")


def require_memory(needed_bytes: int, memory_limit: int | None, purpose: str = "decoding") -> None:
    if memory_limit is not None and needed_bytes > memory_limit:
        raise LimitError(
            f"{purpose} needs {needed_bytes} bytes of memory; memory_limit is {memory_limit}"
        )
