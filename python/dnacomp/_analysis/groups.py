"""Gathers the bases that the features of each type cover, and those that none does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from .._api.content import any_content
from .._arguments import PathLike
from .._bases import Bases
from .._errors import CorruptError, about
from .._io.input import open_input
from .._io.text_lists import read_lines
from .._native import seq
from .._printing import listed
from .._records.features import Feature, parse_features
from .._records.record import Record, visible_name

REST = "rest"

# A feature of these types that spans its record only declares the record. Counted as a feature,
# it would leave no bases for the group "rest".
_RECORD_TYPES = frozenset(
    {"region", "source", "chromosome", "contig", "supercontig", "scaffold", "databank_entry"}
)

Span: TypeAlias = tuple[int, int]


def read_features(path: PathLike) -> list[Feature]:
    with open_input(path) as file, about(f"{path}", CorruptError):
        features = list(parse_features(read_lines(any_content(file))))
    if not features:
        raise ValueError(f"{path} holds no BED or GFF3 features")
    return features


def feature_groups(
    records: Iterable[Record],
    features: Sequence[Feature],
    types: Collection[str] | None,
    note: Callable[[str], object],
) -> list[tuple[str, Bases]]:
    """Types come in the order of the features, and the rest last. A base counts once in a group."""
    known = dict.fromkeys(feature.type for feature in features)
    for missing in (kind for kind in types or () if kind not in known):
        raise ValueError(f"regions has no type {missing!r}, but {_listed(known)}")
    unplaced: defaultdict[str, list[Feature]] = defaultdict(list)
    for feature in features:
        unplaced[feature.record].append(feature)
    annotated = dict.fromkeys(unplaced)
    groups: defaultdict[str, seq.BaseCollector] = defaultdict(seq.BaseCollector)
    rest, names = seq.BaseCollector(), []
    for name, residues in records:
        if name is None and len(annotated) == 1:
            (name,) = annotated
        elif name and name not in annotated and visible_name(name) in annotated:
            name = visible_name(name)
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
        raise ValueError(
            f"regions is about {_listed(annotated)}, but the input has {_listed(names)}"
        )
    if unplaced:
        note(f"left out the features on {_listed(unplaced)}, which the input does not have")
    found = [(kind, groups[kind]) for kind in known if kind in groups]
    found.append((f"({REST})" if REST in groups else REST, rest))
    return [(kind, Bases(*collector.finish())) for kind, collector in found]


def _spans_by_type(
    features: Sequence[Feature], length: int, types: Collection[str] | None
) -> dict[str, list[Span]]:
    spans: dict[str, list[Span]] = defaultdict(list)
    is_circular = any(feature.is_circular for feature in features)
    for feature in features:
        kind = feature.type
        declares_record = kind in _RECORD_TYPES and feature.end - feature.start == length
        if not declares_record if types is None else kind in types:
            spans[kind] += _spans(feature, length, is_circular)
        elif not is_circular:
            # Features that do not fit show that the annotation is of another sequence.
            _spans(feature, length, is_circular)
    return spans


def _spans(feature: Feature, length: int, is_circular: bool) -> list[Span]:
    """The positions that a feature covers: two spans if it crosses a circular record's origin."""
    start, end = feature.start, feature.end
    if is_circular and 0 <= start < 2 * length and end <= 2 * length:
        # GFF3 adds the length to positions after the origin. RefSeq may add the length to a
        # feature's start and not to its end.
        if start >= length:
            start, end = start - length, end - length if end > length else end
        # A feature over half the circle more likely has its start and end swapped.
        if end < start and 2 * (end + length - start) <= length:
            end += length
        if start <= length < end <= start + length:
            return [(start, length), (0, end - length)]
    if not 0 <= start <= end:
        raise ValueError(f"line {feature.line} has a feature with an impossible start")
    if end > length:
        raise ValueError(
            f"the feature on line {feature.line} ends at {feature.end:,}, but {feature.record!r}"
            f" has {length:,} positions"
        )
    return [(start, end)]


def _union(spans: Iterable[Span]) -> Iterator[Span]:
    covered = 0
    for start, end in sorted(spans):
        if end > covered:
            yield max(start, covered), end
            covered = end


def _listed(names: Collection[str]) -> str:
    return listed(names, len(names), 8)
