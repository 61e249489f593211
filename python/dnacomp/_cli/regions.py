"""Regions as samtools spells them, and lists of regions, which may also be BED or GFF3."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence

from .._typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .._io.text_lists import Line


_NUMBER = r"\s*\+?(?:\d[\d,]*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2}|[kKmMgG])?"
_RANGE = rf"(?a)({_NUMBER})?(?:-({_NUMBER})?)?"
_BED_HEADING = r"(?i)\S+\s+\S*start\S*\s+\S*(end|stop)"
_EXPONENTS = {"k": "e3", "m": "e6", "g": "e9", ",": ""}


class NamedRegion(NamedTuple):
    """Counts from 0, and leaves out `end`."""

    name: str
    start: int = 0
    end: int | None = None
    is_minus: bool = False


def listed_regions(
    lines: Iterable[Line], names: Container[str]
) -> Iterator[tuple[str, NamedRegion | ValueError | None]]:
    """The text of each region. A line of BED or GFF3 comes with its region, or with its fault."""
    import re

    from .._records.features import is_comment, not_a_feature, parse_feature

    for index, line in enumerate(lines):
        text = line.text
        if text in names or text.rpartition(":")[0] in names:
            yield text, None
        elif text.upper() == "##FASTA":
            return
        elif is_comment(line) or (index == 0 and re.match(_BED_HEADING, text)):
            continue
        elif (feature := parse_feature(line)) is not None:
            region = NamedRegion(feature.record, feature.start, feature.end, feature.is_minus)
            yield f"{region.name}:{region.start + 1}-{region.end}", region
        elif len(columns := text.split()) > 2 and (columns[0] in names or "\t" in text):
            yield text, not_a_feature(line)
        else:
            # A spreadsheet quotes a region that has commas in its numbers.
            yield text[1:-1] if len(text) > 2 and text[0] == text[-1] == '"' else text, None


def parse_region(text: str, names: Container[str]) -> NamedRegion:
    """`name`, `name:first`, `name:first-last` or `name:-last`; braces may enclose the name.

    `names` settle which colons belong to the name. An unknown name is left to the caller.
    """
    name, colon, limits = text.rpartition(":")
    braced, brace, rest = text[1:].partition("}")
    if text.startswith("{") and brace and rest[:1] in ("", ":"):
        if text in names and braced not in names:
            return NamedRegion(text)
        name, limits = braced, rest[1:]
    elif text in names:
        if colon and name in names:
            raise ValueError(f"{text!r} is ambiguous; write {{{text}}} or {{{name}}}:{limits}")
        return NamedRegion(text)
    elif not colon or (name not in names and _limits(limits) is None):
        name = text
    if name not in names:
        return NamedRegion(name)
    if (numbers := _limits(limits)) is None:
        raise ValueError(f"{text!r} is not a region: the positions are not numbers")
    first, last = map(_number, numbers)
    if not first:
        # As in samtools, a start of 0 stands for the whole record only.
        if numbers[0] is not None and last:
            raise ValueError(f"{text!r} is not a region: positions count from 1")
        first = 1
    if last and last < first:
        raise ValueError(f"{text!r} is not a region: it ends before it starts")
    return NamedRegion(name, first - 1, last or None)


def _limits(text: str) -> Sequence[str | None] | None:
    first, _, last = text.partition("-")
    # The usual form is spared the time that compiling the pattern takes.
    if text.isascii() and first.isdigit() and last.isdigit():
        return first, last
    import re

    return None if (found := re.fullmatch(_RANGE, text)) is None else found.groups()


def _number(text: str | None) -> int:
    if text is None or text.isdecimal():
        return int(text or 0)
    from decimal import Decimal

    return int(Decimal("".join(_EXPONENTS.get(char, char) for char in text.lower())))
