"""A record and its name."""

from __future__ import annotations

from .._typing import NamedTuple


class Record(NamedTuple):
    name: str | None
    """The first word of the name line; `None` for a bare sequence."""
    residues: bytes
    """One upper-case letter for each position, N and gaps included, with T for U."""

    def count_bases(self) -> int:
        return len(self.residues) - len(self.residues.translate(None, b"ACGT"))


def name_of(line: bytes) -> str:
    """The first word, ended by an ASCII blank. Bytes that are not UTF-8 become surrogates."""
    return (line.split(None, 1) or [b""])[0].decode(errors="surrogateescape")


def visible_name(name: str) -> str:
    """What a reader of the file takes for the name, if a no-break space or the like is in it."""
    return (name.replace("\udca0", " ").split(None, 1) or [""])[0]
