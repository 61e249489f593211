"""The text before a file's first record: a title, which is skipped, or sequence, which is not."""

from __future__ import annotations

import re
from enum import Enum, auto

from .._io.encodings import without_colour_codes
from .residues import with_ascii_blanks

_NUMBERING = b" \t\v\f0123456789"
_BASES = b"ACGTUN"
_GAPS = b"-.*"
_IUPAC_CODES = _BASES + b"RYSWKMBDHV"
# Words are spelled with IUPAC's letters too, so only a long line may have other letters than bases.
_MIN_MIXED_LINE_LETTERS = 20
_MIN_MIXED_LINE_BASE_SHARE = 0.8
_MISPLACED_NAME = re.compile(rb"""[\s"']*>""")
# The end of a tar header's name field, and its file mode in octal. A name may fill its field, and
# then only the magic number of POSIX or GNU tells. GNU's volume label has neither, but a checksum
# and the type V.
_TAR_HEADER = re.compile(
    rb".{99}\0[0-7 ]{6}[0-7 \0][ \0]|.{257}ustar(?:\0|  \0)|.{148}[0-7]{6}\0 V", re.DOTALL
)


class Preamble(Enum):
    TITLE = auto()
    SEQUENCE = auto()
    """Sequence without a name line."""
    UNREAD_RECORD = auto()
    """Sequence below other text, which is likely its damaged name line."""


def classify(text: bytes) -> Preamble:
    lines = (with_ascii_blanks(line).strip() for line in without_colour_codes(text).splitlines())
    kept = [line for line in lines if not line.startswith((b";", b"#", b"!"))]
    letters = [line.translate(None, _NUMBERING + _GAPS).upper() for line in kept]
    if any(map(_is_sequence, letters)):
        has_text = any(line.translate(None, _IUPAC_CODES) for line in letters)
        return Preamble.UNREAD_RECORD if has_text else Preamble.SEQUENCE
    return Preamble.UNREAD_RECORD if any(map(_MISPLACED_NAME.match, kept)) else Preamble.TITLE


def is_tar(head: bytes) -> bool:
    return _TAR_HEADER.match(head) is not None


def _is_sequence(letters: bytes) -> bool:
    bases = len(letters) - len(letters.translate(None, _BASES))
    share = _MIN_MIXED_LINE_BASE_SHARE if len(letters) >= _MIN_MIXED_LINE_LETTERS else 1
    return bases >= share * len(letters) > 0
