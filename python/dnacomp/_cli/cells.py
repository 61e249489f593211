"""Users' text as a cell of a table."""

from __future__ import annotations

import re

from .messages import printable

# Spreadsheets may also split at commas and semicolons, skip blanks, strip quotes and take the
# full-width forms of the signs.
_FORMULA_START = re.compile(r'(?:^|(?<=[,;]))(?= *[-=+@"\uff0d\uff1d\uff0b\uff20])')


def text_cell(text: str) -> str:
    """One cell of TSV: tabs and line breaks are escaped, and a `'` disarms a would-be formula."""
    return _FORMULA_START.sub("'", printable(text))
