"""One member of a collection, as records."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._read.records import Records
from .archive import Archive


class Member(Archive):
    """The records of one member of a collection."""

    def __init__(self, records: Records, reopen: Callable[[], Archive]) -> None:
        self._reopen = reopen
        self._adopt(records)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reopen, ()
