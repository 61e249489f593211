"""Turns text in any Unicode encoding, with any line ending, into lines of UTF-8."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from .._arguments import Buffer

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a byte-order mark, the positions of zeros among the first four bytes show the encoding.
_ENCODING_BY_ZEROS = {
    (1, 2, 3): "utf-32-le",
    (0, 1, 2): "utf-32-be",
    (1, 3): "utf-16-le",
    (0, 2): "utf-16-be",
}
_HEAD_BYTES = 1 << 16
# A long line is broken this many letters early, so that its rest cannot begin as a name line does.
_KEPT_LETTERS = 1 << 12
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]*[mK]")


def line_blocks(pieces: Iterable[Buffer], *, wraps_sequence: bool = False) -> Iterator[bytes]:
    """UTF-8 in blocks of whole lines, each ending in a line feed.

    The first block is large enough to show the file's format, however small the pieces are. With
    `wraps_sequence`, a very long line of letters is broken, so that it is never held whole.
    """
    unfinished: list[bytes] = []
    follows_return, may_wrap = False, wraps_sequence
    for piece in _as_utf8(map(bytes, pieces)):
        if not piece:
            continue
        ends_in_return = piece.endswith(b"\r")
        if follows_return:
            piece = piece.removeprefix(b"\n")
        follows_return = ends_in_return
        if b"\r" in piece:
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if end := piece.rfind(b"\n") + 1:
            block, unfinished = b"".join([*unfinished, piece[:end]]), []
            yield _without_marks(block)
            may_wrap = wraps_sequence
        unfinished.append(piece[end:])
        if may_wrap and len(unfinished[-1]) > 2 * _KEPT_LETTERS:
            may_wrap = all(part.isalpha() for part in unfinished if part)
            if may_wrap:
                last = memoryview(unfinished.pop())
                block = b"".join([*unfinished, last[:-_KEPT_LETTERS], b"\n"])
                unfinished = [bytes(last[-_KEPT_LETTERS:])]
                yield block
    if any(unfinished):
        block, unfinished = b"".join([*unfinished, b"\n"]), []
        yield _without_marks(block)


def lines_of(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.splitlines() for block in blocks)


def without_colour_codes(text: bytes) -> bytes:
    """`grep --color=always` and `ls --color=always` leave these in what they print."""
    return _COLOUR_CODE.sub(b"", text) if b"\x1b" in text else text


def _without_marks(block: bytes) -> bytes:
    """Removes byte-order marks, which joined files also have in the middle."""
    return block if block.isascii() else block.replace(codecs.BOM_UTF8, b"")


def _as_utf8(pieces: Iterator[bytes]) -> Iterator[bytes]:
    head = b""
    while len(head) < _HEAD_BYTES and (piece := next(pieces, None)) is not None:
        head += piece
    marked = (name for mark, name in _BYTE_ORDER_MARKS if head.startswith(mark))
    zeros = tuple(index for index, byte in enumerate(head[:4]) if not byte)
    encoding = next(marked, None) or _ENCODING_BY_ZEROS.get(zeros)
    if encoding is None:
        return chain([head], pieces)
    return map(str.encode, codecs.iterdecode(chain([head], pieces), encoding, "replace"))
