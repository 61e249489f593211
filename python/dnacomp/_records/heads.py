"""Judges by its start whether a file is FASTA, in which `get` and `Archive` can find regions."""

from __future__ import annotations

import codecs
import re

from .flaws import NO_NAME_LINE
from .preamble import Preamble, classify, is_tar
from .residues import looks_foreign, residues_of

_SAMPLE_BYTES = 4 << 10
_FIRST_NAME = re.compile(rb"(?:^|[\r\n])(?:\xef\xbb\xbf)?([>@])")
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff|\0{0,3}[>@;#]\0{1,3}[ -~]\0")
# A head may be decoded with A for every base, which turns the C and the U of LOCUS into A.
_GENBANK = re.compile(rb"\s*LO[CA][UA]S\s")
_NAME_OR_COMMENT_LINE = re.compile(rb"(?m)^[>;#].*")
# Two words with blanks between, one of which has a lower-case letter that is no IUPAC code.
_PROSE = re.compile(rb"[efijlopqz][a-z]*[,.:]?[ \t]+[A-Za-z]|[A-Za-z][ \t]+[A-Za-z]*[efijlopqz]")
_COMPRESSED = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh", b"PK\x03\x04")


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
    if head.startswith(b"##gff-version"):
        # Its ##FASTA section would be a second copy of the genome.
        return "GFF3"
    body = head[first.start(1) :][:_SAMPLE_BYTES].replace(b"\r", b"\n")
    body, title = (_NAME_OR_COMMENT_LINE.sub(b"", text).strip() for text in (body, _preamble(head)))
    # Below a title, only plain DNA counts.
    is_dna = body and body.isascii() and not looks_foreign(residues_of(body))
    is_prose = _PROSE.search(body) or (title and not is_dna)
    # A .qual file has the name lines of FASTA, above numbers.
    is_numbers = body.translate(None, b" \t\n-").isdigit()
    return "text" if is_prose or is_numbers else None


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
