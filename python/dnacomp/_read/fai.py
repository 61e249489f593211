"""The `.fai` file that samtools would write, from names and layout alone where that is enough."""

from __future__ import annotations

from contextlib import closing

from .._format.index import LINE_START
from .._native import Monitor, regions
from .blocks import Content
from .catalog import has_whole_names, layout_of
from .ranges import RangeReader, run_on_threads


def fasta_index(ranges: RangeReader, start: int, end: int) -> bytes:
    """Of the file from `start` to `end`. A `ValueError` says why samtools would write none."""

    def decode(place: tuple[int, range], threads: int, monitor: Monitor) -> Content:
        return layout_of(ranges, place[0], threads, monitor)

    parts, indexer, line_state = ranges.parts(start, end), regions.FastaIndexer(), LINE_START
    size = max((len(part) for _, part in parts), default=0)
    with closing(run_on_threads(decode, parts, size, ranges.blocks.decoding)) as layouts:
        for (number, part), layout in zip(parts, layouts, strict=True):
            if len(layout) >= part.stop and has_whole_names(layout, part, line_state):
                text = memoryview(layout)[part.start : part.stop]
            else:
                first = ranges.bounds[number]
                (text,) = ranges.pieces(first + part.start, first + part.stop)
            indexer.push(text)
            line_state = regions.line_state_after(text, line_state)
    return indexer.finish()
