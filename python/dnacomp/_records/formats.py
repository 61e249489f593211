"""Tells FASTA, FASTQ, GenBank and bare sequence apart, and hands the text to its parser."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from .._arguments import Buffer
from .._io.encodings import line_blocks, lines_of, without_colour_codes
from . import fasta, fastq, genbank
from .preamble import Preamble, classify, is_tar
from .record import Record
from .residues import DIGITS, looks_foreign, not_dna, residues_of

_KNOWN_FORMATS = "FASTA, FASTQ, GenBank or a bare sequence"
FIRST_RECORD = re.compile(
    rb"^(?:[ \t]|\xc2?\xa0)*(?:(?P<fasta>>)|(?P<fastq>@)|(?P<genbank>LOCUS\s)|(?P<embl>ID   ))",
    re.IGNORECASE | re.MULTILINE,
)
_FIRST_TEXT = re.compile(rb"^[ \t]*([^\s;#!][^;#\n]*)", re.MULTILINE)


def parse(pieces: Iterable[Buffer], *, in_parts: bool = False) -> Iterator[Record]:
    """The records of a text, which may be cut into pieces anywhere.

    With `in_parts`, a long FASTA record comes as several of one name, and is never held whole.
    """
    blocks: Iterator[bytes] = map(_plain_text, line_blocks(pieces, wraps_sequence=True))
    head = next(blocks, b"")
    first = FIRST_RECORD.search(head)
    if first is None:
        _refuse_title(head)
        return fasta.parse(chain([head], blocks), in_parts=in_parts)
    if first.lastgroup == "embl":
        raise ValueError(f"the input is EMBL, not {_KNOWN_FORMATS}")
    preamble = classify(head[: first.start()])
    if preamble is Preamble.TITLE:
        head = head[first.end() - len(first[first.lastindex or 0]) :]
    elif preamble is Preamble.UNREAD_RECORD or first.lastgroup != "fasta":
        raise ValueError(
            f"the input begins {_excerpt(head)!r}, and has sequence before its first name line"
        )
    blocks = chain([head], blocks)
    if first.lastgroup == "fasta":
        return fasta.parse(blocks, in_parts=in_parts)
    return (fastq.parse if first.lastgroup == "fastq" else genbank.parse)(lines_of(blocks))


def _plain_text(block: bytes) -> bytes:
    if b"\0" in block:
        kind = "a tar archive" if is_tar(block) else "binary"
        raise ValueError(f"the input is {kind}, not {_KNOWN_FORMATS}")
    return without_colour_codes(block)


def _refuse_title(head: bytes) -> None:
    """Above a bare sequence, a title would pass for more residues and shift every position."""
    if line := _FIRST_TEXT.search(head):
        text = line[1].decode(errors="replace").encode("ascii", "ignore").partition(b">")[0]
        if text.startswith((b'"', b"'")) or looks_foreign(residues_of(text, DIGITS)):
            raise not_dna(f"the input, which begins {_excerpt(line[1])!r},")


def _excerpt(text: bytes) -> str:
    return text.lstrip()[:30].partition(b"\n")[0].decode(errors="backslashreplace").strip()
