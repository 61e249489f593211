"""The records of FASTA and of bare sequence.

Blocks go through the Rust code that also makes an archive's index, so both find the same records.
A block in which that code reports a flaw is first rewritten as regular FASTA, or refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._native import regions
from .record import Record, name_of
from .residues import AS_DNA, require_ascii, with_ascii_blanks

_LINE_START = 0
_MIN_PART_RESIDUES = 16 << 10
# Both patterns follow the rules in rust/seq/src/records/flaws.rs.
_NAME_OR_COMMENT = re.compile(rb"[>;#]|(?<![!-~])!")
_POSITION_NUMBER = re.compile(rb"(?<!\d)\d+(?=[ \t])|(?<=[ \t])\d+")

_OTHER_FORMAT = re.compile(rb"@|LOCUS\s|ID   ")
_SEQUENCE_LINE = re.compile(rb"[A-Za-z\d\s.*?~!-]*")
_ONLY_BASES = re.compile(rb"[>;#!]+[ACGTUN.*>;#!-]{8,}\s*", re.IGNORECASE)


def parse(blocks: Iterable[bytes], *, in_parts: bool = False) -> Iterator[Record]:
    """`blocks` hold whole lines that end in line feeds."""
    name: str | None = None
    parts: list[bytes] = []
    for block in blocks:
        # One long part is held back, so that the record's last part is long enough to pass as DNA.
        if in_parts and len(parts) > 1 and min(map(len, parts[-2:])) >= _MIN_PART_RESIDUES:
            last = parts.pop()
            yield Record(name, _drained(parts))
            parts.append(last)
        lengths, names, flaws = regions.outline(block, _LINE_START)
        if flaws or not block.isascii():
            block = b"".join(map(_repaired, block.split(b"\n")))
            lengths, names, _ = regions.outline(block, _LINE_START)
        residues = regions.Sequence(block, _LINE_START).extract(0, sum(lengths)).translate(AS_DNA)
        del block
        start = lengths[0]
        parts.append(residues[:start])
        for line, length in zip(names.split(b"\n")[:-1], lengths[1:], strict=True):
            if name is not None or any(parts):
                yield Record(name, _drained(parts))
            name = name_of(line)
            parts.append(residues[start : start + length])
            start += length
    yield Record(name, _drained(parts))


def _repaired(line: bytes) -> bytes:
    """Without comments and position numbers, and with any name on a line of its own."""
    mark = _NAME_OR_COMMENT.search(line)
    sequence, rest = (line[: mark.start()], line[mark.start() :]) if mark else (line, b"")
    if not sequence.isascii():
        sequence = with_ascii_blanks(sequence)
        require_ascii(sequence)
    if _OTHER_FORMAT.match(sequence):
        raise _unreadable(line, "belongs to another format")
    if sequence.strip() and rest.startswith(b">") and not _SEQUENCE_LINE.fullmatch(sequence):
        raise _unreadable(line, "has text before its '>'")
    if (sequence.strip() or rest.startswith(b"!")) and _ONLY_BASES.fullmatch(rest):
        raise _unreadable(line, f"has a stray {chr(rest[0])!r} among its bases")
    name_line = rest + b"\n" if rest.startswith(b">") else b""
    return _POSITION_NUMBER.sub(b"", sequence) + b"\n" + name_line


def _unreadable(line: bytes, cause: str) -> ValueError:
    excerpt = line[:70].decode(errors="backslashreplace")
    return ValueError(f"the FASTA input has a line that {cause}: {excerpt!r}")


def _drained(parts: list[bytes]) -> bytes:
    """Joins and empties the list, so that a chromosome is not held twice."""
    whole = b"".join(parts)
    parts.clear()
    return whole
