"""The features of BED, GFF3 and GTF."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from .._io.text_lists import Line, trim

_COMMENT = re.compile(r"#|(track|browser)(\s+[^\d\s]|$)", re.IGNORECASE)
_SEQUENCE_FOLLOWS = re.compile(r"##FASTA|>", re.IGNORECASE)
# A word and two numbers, or a number in the second or third column: a feature, however badly typed.
_HAS_COORDINATES = re.compile(r"""\S+?[\s,;:"]+-?\d[\d,.]*[\s,;"-]+\d|[^\t]*\t(?:[^\t]*\t)?\d""")
_ASCII_BLANKS = re.compile(r"[ \t]+")
# R writes 100000 as 1e+05, and pandas writes a column with a gap as 100000.0.
_FLOAT = re.compile(r"\d{1,20}(\.\d*)?([eE]\+?\d{1,2})?", re.ASCII)
# In much of Europe, 1.000 is a thousand.
_GROUPED = re.compile(r"\d{1,3}\.\d{3}$")
_UNNAMED = "feature"


class Feature(NamedTuple):
    record: str
    start: int
    """0-based, and `end` is half-open, whatever the file's convention."""
    end: int
    type: str
    """The third column of GFF3, or the fourth of BED."""
    is_circular: bool
    """Whether the feature declares its record circular."""
    line: int
    is_minus: bool
    """Whether the feature lies on the minus strand."""


def parse_features(lines: Iterable[Line]) -> Iterator[Feature]:
    may_be_heading = True
    for line in lines:
        if _SEQUENCE_FOLLOWS.match(line.text):
            return
        if is_comment(line):
            continue
        if (feature := parse_feature(line)) is not None:
            yield feature
        elif not may_be_heading or _HAS_COORDINATES.match(line.text):
            raise not_a_feature(line)
        may_be_heading = False


def not_a_feature(line: Line) -> ValueError:
    return ValueError(
        f"line {line.number} is neither BED nor GFF3, whose start and end are whole numbers:"
        f" {line.text[:60]!r}"
    )


def is_comment(line: Line) -> bool:
    return _COMMENT.match(line.text) is not None


def parse_feature(line: Line) -> Feature | None:
    """Any run of blanks separates columns. Between tabs, a column may hold spaces."""
    text = line.text
    return (
        _from_columns([trim(column) for column in text.split("\t")], line.number)
        or _from_columns(_ASCII_BLANKS.split(text), line.number)
        or _from_columns(text.split(), line.number)
    )


def _from_columns(columns: list[str], line: int) -> Feature | None:
    if span := _whole_numbers(columns[1:3]):
        name = _unquoted("".join(columns[3:4]))
        kind = _UNNAMED if name in ("", ".") else name
        is_minus = _unquoted("".join(columns[5:6])) == "-"
        return Feature(_unquoted(columns[0]), *span, kind, False, line, is_minus)
    if len(columns) >= 7 and (span := _whole_numbers(columns[3:5])):
        record, kind = (unquote(_unquoted(columns[at]), errors="surrogateescape") for at in (0, 2))
        is_circular = "is_circular=true" in " ".join(columns[8:]).lower()
        is_minus = _unquoted(columns[6]) == "-"
        return Feature(record, span[0] - 1, span[1], kind, is_circular, line, is_minus)
    return None


def _whole_numbers(columns: list[str]) -> tuple[int, int] | None:
    numbers = []
    for column in columns:
        if column.isdecimal():
            numbers.append(int(column))
        elif _FLOAT.fullmatch(column) and float(column).is_integer() and not _GROUPED.match(column):
            numbers.append(int(float(column)))
    return (numbers[0], numbers[1]) if len(numbers) == 2 else None


def _unquoted(column: str) -> str:
    """R and spreadsheets put text columns in double quotes."""
    return column[1:-1] if len(column) > 2 and column[0] == column[-1] == '"' else column
