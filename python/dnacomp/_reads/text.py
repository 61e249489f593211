"""The FASTQ text of the wanted files of lanes."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from itertools import islice

from .._native import fastq, mates
from .._read.blocks import Content
from .._read.fastq_records import count_in, cut_at_records, records_in
from .lanes import ReadLane

Text = Generator[Content, None, None]


def text_of(lanes: Sequence[ReadLane], head: int | None = None, *, shares: bool = False) -> Text:
    """Lane after lane, each interleaved. `head` is the most rounds; `shares` is as in `pieces`."""
    for lane in lanes:
        if head == 0:
            return
        with closing(_lane_text(lane, shares=shares)) as text:
            if head is None:
                yield from text
                continue
            left = head * len(lane.wanted)
            for piece in cut_at_records(text):
                if (count := count_in(piece)) >= left:
                    *_, (_, end) = islice(records_in(piece), left)
                    yield piece[:end]
                    return
                left -= count
                yield piece
            head = left // len(lane.wanted)


def _lane_text(lane: ReadLane, *, shares: bool) -> Text:
    if lane.wanted != sorted(lane.wanted):
        yield from _reordered(lane)
        return
    kept, line = [index in lane.wanted for index in range(len(lane.names))], 0
    piece: Content = b"\n"
    with closing(lane.pieces(shares=shares)) as pieces:
        for piece in pieces:
            if all(kept):
                yield piece
            else:
                selected, line = fastq.select(piece, line, kept)
                yield selected
    # The next lane must not run into a last line without an ending.
    if piece[-1:] != b"\n":
        yield b"\n"


def _reordered(lane: ReadLane) -> Text:
    """For mates that were given in another order than R1, R2."""
    interleaver = mates.Interleaver(len(lane.wanted), is_fasta=False)
    with ExitStack() as stack:
        texts = (_lane_text(lane._replace(wanted=[index]), shares=True) for index in lane.wanted)
        files = [filter(None, stack.enter_context(closing(text))) for text in texts]
        while (number := interleaver.wanted()) is not None:
            yield interleaver.push(number, next(files[number], b""))
