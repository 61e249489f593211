"""Coding 5: docs/format/streams.md."""

from collections import defaultdict

import numpy as np

from ..fields import Fields
from ..range_coder import RangeDecoder
from .arithmetic import check_mark, exp, real


class _Row:
    def __init__(self, width):
        self.logits = np.zeros(width, real)
        self.rate = real(1)


class _Model:
    def __init__(self, data, contexts, ranks):
        self.coder = RangeDecoder(data)
        self.width = width = next(width for width in (8, 16, 32, 40, 48, 96) if width >= ranks)
        self.tables = [defaultdict(lambda: _Row(width)) for _ in range(contexts)]
        self.bias = np.where(np.arange(width) < ranks, real(0), real(-60))
        self.pace = real(0.375) / real(contexts)
        self.gains = np.full(width, real(4) * self.pace)
        self.counts = np.zeros(width, np.int64)
        self.seen = 0

    def read_rank(self, contexts):
        rows = [table[context] for table, context in zip(self.tables, contexts, strict=False)]
        odds = exp(sum((row.logits for row in rows), self.bias))
        s = sum(odds.reshape(-1, 8))
        total = ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
        chances = odds * (real(1) / total)
        frequencies = np.rint(chances * real(2**20 - 2 * self.width)).astype(int) + 1
        rank = self.coder.between([0, *frequencies.cumsum().tolist()], 2**20)

        chances[rank] -= real(1)
        error = chances * self.gains
        for row in rows:
            row.logits -= (row.rate + real(1 / 256)) * error
            row.rate -= row.rate * row.rate * (row.rate / real(32))
        self.counts[rank] += 1
        self.seen += 1
        if self.seen % 256 == 0:
            shares = self.counts.astype(real) / real(self.seen)
            self.gains = self.pace / np.sqrt(shares * (real(1) - shares) + real(1 / 256))
        return rank


def _follow(average, shift, value):
    return average - (average >> shift) + (value << 8 - shift)


def _read_ranks(model, ranks, residues, is_odd):
    codes = [0, 0, *(residue >> 1 & 3 for residue in residues), 0, 0]
    history = q = level = unrest = same_ranks = 0
    same_codes = 7
    quick = steady = slow = 32768
    for i, residue in enumerate(residues):
        five = tuple(codes[i : i + 5])
        same_codes = same_codes + 1 if five[1] == five[2] else 0
        unknown = residue in b"Nn"
        three = None if unknown else five[1:4]
        contexts = (
            history,
            (min(i, 144 + i // 4, 224 + i // 64, 255), is_odd, level // 64),
            None if unknown else five,
            (quick // 4096, slow // 4096, level // 16),
            (q, three),
            (steady // 4096, min(unrest // 1024, 15), level // 64),
            (min(same_codes, 7), five[3] != five[2], five[4] != five[2], level // 16),
            (min(same_ranks, 15), level // 16),
            (min(len(residues) - i, 31), level // 16),
            (slow // 4096, three),
        )
        rank = model.read_rank(contexts)
        yield rank

        new_level = rank * (65536 // ranks) // 256
        history = ((history << (ranks - 1).bit_length()) + rank) % 4096
        quick, steady = _follow(quick, 2, new_level), _follow(steady, 4, new_level)
        slow = _follow(slow, min(i.bit_length(), 7), new_level)
        unrest = _follow(unrest, 4, abs(new_level - level))
        same_ranks = same_ranks + 1 if rank == q else 0
        q, level = rank, new_level


def _parts(reads, size):
    part, residues = [], 0
    for read in reads:
        part.append(read)
        residues += len(read)
        if residues >= size:
            yield part
            part, residues = [], 0
    if part:
        yield part


def decode(payload, reads):
    """`reads` are the residues of each read."""
    fields = Fields(payload)
    contexts, part_bits = fields.byte(), fields.byte()
    common, rare = fields.take(fields.byte()), fields.take(fields.byte())
    ranks = len(common) + bool(rare)
    stream = bytearray()
    for part in _parts(reads, 2**part_bits):
        model = _Model(fields.counted(), contexts, ranks)
        for number, read in enumerate(part):
            for rank in _read_ranks(model, ranks, read, number % 2):
                escaped = rank == len(common)
                stream.append(rare[model.coder.choice(len(rare))] if escaped else common[rank])
                check_mark(model.coder, model.seen)
    assert not fields
    return bytes(stream)
