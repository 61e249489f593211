"""Explains where an archive's index misreads its FASTA.

The format fixes what the index counts as sequence, and a region is found by those counts. So `get`
and `Archive` cannot skip stray text as `fasta` does; they refuse the regions that it affects.
"""

from __future__ import annotations

import codecs
import re
from enum import IntEnum

from .preamble import Preamble, classify, is_tar
from .residues import looks_foreign, residues_of

NO_NAME_LINE = "no line that begins with '>'"
_SAMPLE_BYTES = 4 << 10
_FIRST_NAME = re.compile(rb"(?:^|[\r\n])(?:\xef\xbb\xbf)?([>@])")
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff|\0{0,3}[>@;#]\0{1,3}[ -~]\0")
# With the bases left out, the C and the U of LOCUS read as A.
_GENBANK = re.compile(rb"\s*LO[CA][UA]S\s")
_NAME_OR_COMMENT_LINE = re.compile(rb"(?m)^[>;#].*")
# Words apart, of which one has a small letter that is no code of a base.
_PROSE = re.compile(rb"[efijlopqz][a-z]*[,.:]?[ \t]+[A-Za-z]|[A-Za-z][ \t]+[A-Za-z]*[efijlopqz]")
_COMPRESSED = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh", b"PK\x03\x04")


class FlawKind(IntEnum):
    """As `FlawKind` in rust/seq/src/records/flaws.rs, which has the rules."""

    COMMENT = 0
    MISPLACED_NAME = 1
    NUMBER = 2
    TERMINAL_ESCAPE = 3
    NUL_BYTE = 4
    FASTQ_NAME = 5


_CAUSES = {
    FlawKind.COMMENT: "a comment, which counts as sequence, as it does in samtools",
    FlawKind.MISPLACED_NAME: "a '>' inside a line: a name line is indented or joined to another",
    FlawKind.NUMBER: "position numbers in its lines",
    FlawKind.TERMINAL_ESCAPE: "terminal colour codes",
    FlawKind.NUL_BYTE: "binary data",
    FlawKind.FASTQ_NAME: "a line that begins with '@', as in FASTQ",
}


def describe(kind: FlawKind, record: str, characters_before: int) -> str:
    return f"from position {characters_before + 1:,}, record {record!r} has {_CAUSES[kind]}"


def not_fasta(content: str, member: str | None = None) -> str:
    return (
        f"regions need FASTA, but {f'member {member}' if member else 'the archive'} holds {content}"
    )


def in_member(member: str | None, message: str) -> str:
    return message if member is None else f"member {member}: {message}"


def other_content(head: bytes) -> str | None:
    """What a file that begins with `head` is, if plainly not FASTA. Its bases may all read as A."""
    if is_tar(head):
        return "a tar archive; unpack it and compress its files"
    if _WIDE_TEXT.match(head):
        return "text in UTF-16 or UTF-32; convert it to UTF-8"
    if head.startswith(_COMPRESSED):
        return "a compressed file, kept as it was"
    first = _FIRST_NAME.search(head)
    if not first and _GENBANK.match(head):
        return "GenBank"
    if b"\0" in _preamble(head):
        return "binary data"
    return "FASTQ" if first and first[1] == b"@" else None


def other_text(head: bytes) -> str | None:
    """A stricter test, for one of many members: a README may well quote with '>'."""
    if (first := _FIRST_NAME.search(head)) is None:
        return NO_NAME_LINE
    body = _NAME_OR_COMMENT_LINE.sub(
        b"", head[first.start(1) :][:_SAMPLE_BYTES].replace(b"\r", b"\n")
    )
    has_title = bool(_NAME_OR_COMMENT_LINE.sub(b"", _preamble(head)).strip())
    is_prose = _PROSE.search(body) or (
        has_title
        and (
            not body.strip()
            or looks_foreign(residues_of(body.decode("latin-1").encode("ascii", "ignore")))
        )
    )
    return "text" if is_prose else None


def describe_preamble(head: bytes) -> str | None:
    """Why the text before the first name line is more than a title, if it is."""
    preamble = _preamble(head)
    if classify(preamble) is Preamble.TITLE:
        return None
    if b">" not in preamble:
        return "the sequence at the start of the file has no name line"
    if b"\x1b" in preamble:
        return "the first name line has terminal colour codes before its '>'"
    return "the first name line is indented, or has other text before its '>'"


def _preamble(head: bytes) -> bytes:
    first = _FIRST_NAME.search(head)
    return head[: first.start() if first else None].removeprefix(codecs.BOM_UTF8)
