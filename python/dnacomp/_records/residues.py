"""The letters of a sequence, and whether they are DNA."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .record import Record

AS_DNA = bytes(range(256)).upper().translate(bytes.maketrans(b"U>;", b"T!!"))
"""To upper case, with T for U. `>` and `;` are replaced too, since `BaseCollector` would take them
for the start of a name."""
DIGITS = b"0123456789"

_AMBIGUITY_CODES = b"RYSWKMBDHV"
_DNA_SYMBOLS = b"ACGT" + _AMBIGUITY_CODES + b"NX-.*?~"
# A third of a typical protein's letters have no meaning in DNA.
_MAX_FOREIGN_SHARE = 0.05
_INVISIBLE = bytes([*range(ord("!")), 0x7F])
# U+DCA0 is the no-break space of Latin-1, decoded as a surrogate.
_UNICODE_BLANK = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\udca0]")
# SOLiD reads: a primer base, then a colour for each step, with "." or 4 for a missing one.
_COLOUR_SPACE = re.compile(rb"[ACGTN]?\.*[0-3][0-6.]*")


def residues_of(lines: bytes, also_without: bytes = b"") -> bytes:
    if not lines.isascii():
        lines = with_ascii_blanks(lines)
        require_ascii(lines)
    return lines.translate(AS_DNA, _INVISIBLE + also_without)


def with_ascii_blanks(line: bytes) -> bytes:
    text = _UNICODE_BLANK.sub(" ", line.decode(errors="surrogateescape"))
    return text.encode(errors="surrogateescape")


def require_ascii(sequence: bytes) -> None:
    """A Cyrillic A or a typographic dash would be lost, and shift every later position."""
    if not sequence.isascii():
        char = next(char for char in sequence.decode(errors="replace") if not char.isascii())
        raise ValueError(f"the sequence has {char!r} (U+{ord(char):04X}), which is not ASCII")


def looks_foreign(residues: bytes) -> bool:
    return len(residues.translate(None, _DNA_SYMBOLS)) > _MAX_FOREIGN_SHARE * len(residues)


def not_dna(subject: str, residues: bytes = b"") -> ValueError:
    if _COLOUR_SPACE.fullmatch(residues):
        return ValueError(f"{subject} is in colour space (SOLiD), not in bases")
    return ValueError(f"{subject} is not DNA or RNA: it looks like protein or other text")


def only_dna(records: Iterable[Record], *, needs_bases: bool = True) -> Iterator[Record]:
    """Passes the records on. Other sequence is refused, in some cases only at the input's end."""
    bases = ambiguous = 0
    for record in records:
        others = record.residues.translate(None, b"ACGT")
        bases += len(record.residues) - len(others)
        if others:
            if looks_foreign(record.residues):
                subject = f"record {record.name!r}" if record.name else "the input"
                raise not_dna(subject, record.residues)
            ambiguous += len(others) - len(others.translate(None, _AMBIGUITY_CODES))
        yield record
    if needs_bases and ambiguous > 2 * bases:
        raise not_dna("the input")
    if needs_bases and not bases:
        raise ValueError("the input holds no bases: it is empty, or has no A, C, G, T or U")
