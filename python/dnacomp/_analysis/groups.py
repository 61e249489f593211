"""Gathers the bases that the features of each type cover, and those that none does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from .._bases import Bases
from .._native import seq
from .annotation import Feature
from .sequence import Record

REST = "rest"

# As a whole record, these declare it, and would leave no rest.
_LANDMARKS = frozenset(
    {"region", "source", "chromosome", "contig", "supercontig", "scaffold", "databank_entry"}
)

Span: TypeAlias = tuple[int, int]


def feature_groups(
    records: Iterable[Record],
    features: Sequence[Feature],
    types: Collection[str] | None,
    note: Callable[[str], object],
) -> list[tuple[str, Bases]]:
    """Types come in the order of the features, and the rest last. A base counts once in a group."""
    known = dict.fromkeys(feature.type for feature in features)
    for missing in (kind for kind in types or () if kind not in known):
        raise ValueError(f"regions has no type {missing!r}, but {_some(known)}")
    unplaced: defaultdict[str, list[Feature]] = defaultdict(list)
    for feature in features:
        unplaced[feature.record].append(feature)
    annotated = dict.fromkeys(unplaced)
    groups: defaultdict[str, seq.BaseCollector] = defaultdict(seq.BaseCollector)
    rest, names = seq.BaseCollector(), []
    for name, residues in records:
        if name is None and len(annotated) == 1:
            (name,) = annotated
        names.append(name or "")
        if name not in unplaced and name in annotated:
            raise ValueError(f"two records are named {name!r}, so its features are ambiguous")
        spans = _spans_by_type(unplaced.pop(name or "", ()), len(residues), types)
        view = memoryview(residues)
        for kind, own in spans.items():
            for start, end in _union(own):
                groups[kind].push(view[start:end])
        covered = 0
        for start, end in _union(span for own in spans.values() for span in own):
            rest.push(view[covered:start])
            covered = end
        rest.push(view[covered:])
    if len(unplaced) == len(annotated):
        raise ValueError(f"regions is about {_some(annotated)}, but the input has {_some(names)}")
    if unplaced:
        note(f"left out the features on {_some(unplaced)}, which the input does not have")
    found = [(kind, groups[kind]) for kind in known if kind in groups]
    found.append((f"({REST})" if REST in groups else REST, rest))
    return [(kind, Bases(*collector.finish())) for kind, collector in found]


def _spans_by_type(
    features: Sequence[Feature], length: int, types: Collection[str] | None
) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    is_circular = any(feature.is_circular for feature in features)
    for record, start, end, kind, _, line in features:
        if end > length and not (is_circular and start < length and end - start <= length):
            raise ValueError(
                f"the feature on line {line} ends at {end:,}, but {record!r} has {length:,}"
                " positions"
            )
        declares_record = kind in _LANDMARKS and end - start == length
        if not declares_record if types is None else kind in types:
            spans[kind].append((start, min(end, length)))
            if end > length:
                spans[kind].append((0, end - length))
    return spans


def _union(spans: Iterable[Span]) -> Iterator[Span]:
    covered = 0
    for start, end in sorted(spans):
        if end > covered:
            yield max(start, covered), end
            covered = end


def _some(names: Collection[str]) -> str:
    shown = ", ".join(repr(name) for name, _ in zip(names, range(8), strict=False))
    return shown + (f" and {len(names) - 8:,} more" if len(names) > 8 else "")
