"""The records of a collection's members. A README, an index or a file of proteins has none."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

from .._arguments import Buffer
from .._errors import about
from .._io.encodings import line_blocks, without_colour_codes
from .._notes import note
from .formats import FIRST_RECORD, parse
from .record import Record
from .residues import looks_foreign, only_dna

_HEAD_BYTES = 64 << 10
_COMMENT = re.compile(rb"[;#].*")
_LINE_AFTER_NAME = re.compile(rb">.*\n\s*([^>\s].*)")
_NOT_LETTERS = bytes(code for code in range(256) if not bytes([code]).isalpha())
_FLAT_FILE_OF_DNA = re.compile(rb"(?i:.*\d +bp\b)|(?!.* aa\b)(?s:.*)\n(ORIGIN|SQ   )")
_SAM_HEADER = re.compile(rb"[A-Z]{2}\t")


def records_by_member(
    members: Iterable[tuple[str | None, Iterable[Buffer]]], label: str, *, in_parts: bool = False
) -> Iterator[tuple[str | None, Iterator[Record]]]:
    """Members without DNA are passed over, with a note on the file `label`.

    Each member is parsed alone, since it may lack a final line feed or differ in format from the
    next. A file that is no collection comes as one member without a name.
    """
    has_dna = False
    for name, content in members:
        pieces = iter(content)
        if name is None:
            yield None, parse(pieces, in_parts=in_parts)
        else:
            first: list[Buffer] = []
            head = b""
            while len(head) < _HEAD_BYTES and (piece := next(pieces, None)) is not None:
                first.append(piece)
                head += memoryview(piece)[:_HEAD_BYTES]
            if not _holds_dna(head):
                note(label, f"passed over member {name}, which holds no DNA")
                deque(pieces, 0)
                continue
            yield name, _in_member(name, chain(first, pieces), in_parts)
        has_dna = True
    if not has_dna:
        raise ValueError("the input holds no bases: none of its members is DNA")


def _in_member(name: str, pieces: Iterable[Buffer], in_parts: bool) -> Iterator[Record]:
    with about(f"member {name}"):
        yield from only_dna(parse(pieces, in_parts=in_parts), needs_bases=False)


def _holds_dna(head: bytes) -> bool:
    """Lenient where there are records, so that a broken genome is an error and not passed over."""
    text = without_colour_codes(b"".join(line_blocks([head])))
    first = FIRST_RECORD.search(text)
    if b"\0" in (text if first is None else text[: first.end() + 1]):
        return False
    if first is None:
        # A table, such as a .fai, may name its records with nothing but a C or an A.
        visible = _COMMENT.sub(b"", text).translate(None, b" \t\n-.*")
        return 3 * _count_bases(visible) > 2 * len(visible) and not re.search(rb"\t\d+\t", text)
    rest = text[first.end() :]
    if first.lastgroup == "fasta":
        lines = _LINE_AFTER_NAME.findall(_COMMENT.sub(b"", text[first.start() :]))
    elif first.lastgroup == "fastq":
        if _SAM_HEADER.match(rest):
            return False
        lines = rest.split(b"\n", 2)[1:2]
    else:
        return _FLAT_FILE_OF_DNA.match(rest) is not None
    if not (letters := b"".join(lines).translate(None, _NOT_LETTERS).upper()):
        if re.search(rb"\d\s+\d", b" ".join(lines)):
            # A .qual file has the name lines of FASTA, above numbers.
            return False
        # The bases may follow a very long name, or gaps.
        return len(head) >= _HEAD_BYTES or (any(lines) and not first.start())
    return 2 * _count_bases(letters) > len(letters) or not looks_foreign(letters)


def _count_bases(text: bytes) -> int:
    return len(text) - len(text.translate(None, b"ACGTUNacgtun"))
