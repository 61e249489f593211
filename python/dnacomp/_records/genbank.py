"""The sequences of a GenBank flat file, without its annotation."""

from __future__ import annotations

from collections.abc import Iterator

from .record import Record, name_of
from .residues import DIGITS, residues_of


def parse(lines: Iterator[bytes]) -> Iterator[Record]:
    name = None
    for line in lines:
        keyword, *words = line.split(None, 2) or [b""]
        keyword = keyword.upper()
        is_indented = line[:1].isspace()
        # The name is the VERSION, else the ACCESSION, else the LOCUS. A file has LOCUS first.
        if keyword == b"LOCUS" and name is None:
            name = name_of(b" ".join(words))
        elif keyword in (b"ACCESSION", b"VERSION") and words and not is_indented:
            name = name if words[0] == b"." else name_of(words[0])
        elif keyword == b"ORIGIN" and not is_indented:
            yield Record(name, _origin(lines, name))
            name = None
        elif keyword == b"//" and name is not None:
            break
        elif name is None and keyword.startswith((b">", b"@")):
            raise ValueError(f"the GenBank input goes on in another format, at {name_of(line)!r}")
    if name is not None:
        raise ValueError(f"GenBank record {name!r} holds no sequence")


def _origin(lines: Iterator[bytes], name: str | None) -> bytes:
    residues = bytearray()
    for line in map(bytes.strip, lines):
        if line == b"//":
            return bytes(residues)
        if line.startswith(b"//"):
            raise ValueError(f"GenBank record {name!r} has more text on the line of its //")
        if line.upper().startswith((b"LOCUS", b">")):
            break
        residues += residues_of(line, DIGITS)
    raise ValueError(f"GenBank record {name!r} is cut short: it does not end with //")
