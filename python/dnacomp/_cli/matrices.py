"""A distance matrix as lines of text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from .._printing import text_cell

FORMATS = ("tsv", "phylip", "phylip-strict")

_STRICT_WIDTH = 10
# Names go on into Newick trees, where blanks, brackets, quotes, colons and commas are syntax.
_UNSAFE_IN_TREES = re.compile(r"^-|[^A-Za-z0-9_.|/-]")


def matrix_lines(form: str, names: Sequence[str], rows: Iterable[Sequence[float]]) -> Iterator[str]:
    """`form` is one of `FORMATS`, or "json"."""
    if form == "json":
        yield json.dumps({"names": _unique(names), "distances": list(rows)})
    elif form == "tsv":
        cells = _unique([text_cell(name) for name in names])
        yield "\t".join(["name", *cells])
        for cell, row in zip(cells, rows, strict=True):
            yield "\t".join([cell, *_spelled(row)])
    else:
        width = _STRICT_WIDTH if form == "phylip-strict" else None
        labels = _unique([_UNSAFE_IN_TREES.sub("_", name)[:width] for name in names], width)
        yield f"{len(labels):5}"
        for label, row in zip(labels, rows, strict=True):
            yield " ".join([label.ljust(_STRICT_WIDTH), *_spelled(row)])


def _spelled(row: Sequence[float]) -> list[str]:
    return [f"{value:.6f}" for value in row]


def _unique(names: Sequence[str], width: int | None = None) -> list[str]:
    """A name that has been seen gets _2, _3 and so on, within `width`."""
    taken = set(names)
    uses: dict[str, int] = {}
    unique = []
    for name in names:
        label = name
        while name in uses and label in taken:
            uses[name] += 1
            suffix = f"_{uses[name]}"
            label = name[: width and width - len(suffix)] + suffix
        uses.setdefault(name, 1)
        taken.add(label)
        unique.append(label)
    return unique
