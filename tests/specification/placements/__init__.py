"""The placements of a PLACED block: docs/format/placements.md."""

from functools import partial
from itertools import islice

from ..fields import Fields
from ..queues import Queues
from . import queued, segments
from .decisions import Decisions
from .places import Places


class _Block:
    def __init__(self, payload, genome, has_thresholds):
        fields = Fields(payload)
        flags, frontier = fields.byte(), fields.number()
        is_gapped, is_uneven, is_queued, has_few_edits = (flags >> bit & 1 for bit in range(4))
        self.queues = Queues(fields.counted()) if is_queued else None
        keys = self.queues.column(0) if is_queued else None
        self.decide = Decisions(fields.rest())
        self.places = Places(self.decide, len(genome), frontier, is_uneven, keys)
        self.strands = [genome, [3 - base for base in reversed(genome)]]
        self.read_segment = partial(
            segments.gapped if is_gapped else segments.without_gaps, self.decide
        )
        if is_queued and is_gapped:
            self.read_segment = partial(queued.gapped, self.queues, has_few_edits)
        elif is_queued:
            self.read_segment = partial(queued.without_gaps, self.queues, has_thresholds)
        self.clip_entries = {}

    def clip(self, kind, classes):
        return segments.clip(self.decide, self.queues, self.clip_entries, kind, classes)

    def end(self, is_first, start, length, insert):
        """Where a segment ends, and whether it is the last."""
        decide = self.decide
        if insert is not None and start < insert < length and decide.bit("ends with insert"):
            return insert, True
        if decide.bit("reaches end", is_first):
            return length, True
        if decide.bit("is last", is_first):
            return length - 1 - decide.number("tail"), True
        return start + 1 + decide.number("length"), False

    def placed_read(self, classes, with_holes):
        decide, n = self.decide, len(self.strands[0])
        values, place, is_last = [], None, False
        while not is_last:
            is_first = place is None
            gap = 1 + decide.number("gap", is_first) if decide.bit("has gap", is_first) else 0
            values += self.clip(0, classes[len(values) : len(values) + gap])
            start = len(values)
            if is_first:
                place, insert = self.places.first(start, len(classes) - start)
            else:
                place, insert = self.places.later(place, gap > 0), None
            end, is_last = self.end(is_first, start, len(classes), insert)
            assert 0 <= place < 2 * n
            strand, at = divmod(place, n)
            residues, after = self.read_segment(
                self.strands[strand], at, (with_holes if self.queues else classes)[start:end]
            )
            assert after <= n
            values += residues
            place += after - at
        if len(values) < len(classes):
            self.places.clip_start = len(values)
        return values + self.clip(1, classes[len(values) :])


def decode(payload, genome, reads, unplaced, has_thresholds):
    """The block's bases. Each of `reads` has, for each residue, its class and if it is a base."""
    block, unplaced = _Block(payload, genome, has_thresholds), iter(unplaced)
    bases, short_reads = [], 0
    for number, residues in enumerate(reads):
        classes = [each if is_base else None for each, is_base in residues]
        if len(classes) < 24:
            values = block.clip(2 + short_reads % 2, classes)
            short_reads += 1
        else:
            short_reads = 0
            block.places.read_link(number)
            if block.places.link == "unplaced":
                bases += islice(unplaced, len(classes) - classes.count(None))
                continue
            values = block.placed_read(classes, [each for each, _ in residues])
        bases += (value for value, each in zip(values, classes, strict=True) if each is not None)
    assert next(unplaced, None) is None
    if block.queues:
        block.queues.finish()
    return bases
