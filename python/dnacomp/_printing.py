"""Users' text as it is printed: in a message, or as a cell of a table."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

# Where a spreadsheet may see a formula: it may split cells at commas and semicolons, skip blanks,
# strip quotes, and accept the full-width forms of - = + and @.
_FORMULA_START = r'(?:^|(?<=[,;]))(?= *[-=+@"\uff0d\uff1d\uff0b\uff20])'


def printable(text: str) -> str:
    """Users' text with control characters and stray bytes escaped, so it stays one plain line."""
    return text if text.isprintable() else "".join(map(_printable_character, text))


def _printable_character(char: str) -> str:

    import unicodedata

    # A no-break space can be part of a record's name, which must be the same in every output.
    if char.isprintable() or unicodedata.category(char) == "Zs":
        return char
    is_stray_byte = "\udc80" <= char <= "\udcff"
    return f"\\x{ord(char) & 0xFF:02x}" if is_stray_byte else ascii(char)[1:-1]


def listed(names: Iterable[str], count: int, most: int = 5) -> str:
    """The first few of `count` names, quoted, for a message."""
    more = f" and {count - most:,} more" if count > most else ""
    return ", ".join(map(repr, islice(names, most))) + more


def text_cell(text: str) -> str:
    """One cell of TSV: tabs and line breaks are escaped, and a `'` disarms a would-be formula."""
    if text[:1].isalnum() and "," not in text and ";" not in text:
        return printable(text)
    import re

    return re.sub(_FORMULA_START, "'", printable(text))
