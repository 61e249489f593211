"""Lets placing compete with `copy` on a sample of the reads.

Placing codes a read against a consensus, and `copy` against the most similar earlier read. So
`copy` wins on a mixture of near-identical sequences, such as the amplicons of many species.
"""

from __future__ import annotations

from ..._bases import Bases
from ..._methods.copy.matches import quick_size
from ..._methods.interface import Context
from ..._native import Monitor, contigs, seq
from ..route import Route
from .steps import Split

_SAMPLE_BASES = 200_000
# Placing gains with depth, which a sample lacks, so `copy` must win by a clear margin.
_MAX_SHARE_FOR_COPY = 0.8


def copying_wins(first: Split, route: Route, threads: int, monitor: Monitor) -> bool:
    """Goes by the start of the `first` block."""
    assert route.assembly is not None
    text = first.text[: len(first.text) * _SAMPLE_BASES // first.bases.length]
    if len(text) < len(first.text):
        text = text[: seq.block_length(text)]
    if (sample := Split.of(text, monitor)) is None:
        return False
    context = Context(monitor, threads)
    mapper = contigs.Mapper(sample.reads.are_long)
    assembler = contigs.Assembler(mapper, route.assembly.memory)
    assembler.add(sample.reads, mapper, threads, monitor)
    packed, length, (frontier,) = assembler.finish(monitor)
    mapper = mapper.extended(assembled := Bases(packed, length), monitor)
    payload, packed, count = mapper.encode(sample.reads, frontier, True, threads, monitor)
    placed = len(payload) + sum(
        quick_size(bases, context) for bases in (assembled, Bases(packed, count))
    )
    context = context._replace(record_starts=sample.record_starts)
    return quick_size(sample.bases, context) < _MAX_SHARE_FOR_COPY * placed
