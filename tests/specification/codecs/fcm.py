"""Codec 16: docs/format/fcm.md."""

from collections import defaultdict

from ..fields import Fields, ceiling
from ..range_coder import RangeDecoder


def read_base(coder, counts, delta):
    weights = [sum(counts[:base]) + base * delta for base in range(5)]
    scale = (2**24 - 4) / weights[4]
    return coder.between([round(w * scale) + base for base, w in enumerate(weights)], 2**24)


class _Model:
    def __init__(self, fields):
        self.order, flags = divmod(fields.number(), 4)
        self.states = 3 if flags & 2 else 1
        self.inverted_repeats = flags & 1
        self.delta = fields.number() / fields.number()
        self.blocks = fields.number()
        self.counts = defaultdict(lambda: [0] * 4)
        self.context = (0,) * self.order

    def predict(self, position):
        return self.counts[position % self.states, self.context]

    def learn(self, position, base):
        word = (*self.context, base)
        self._count(position, word)
        if self.inverted_repeats:
            self._count(position, tuple(3 - base for base in reversed(word)))
        self.context = word[1:]

    def _count(self, position, word):
        counts = self.counts[position % self.states, word[:-1]]
        if self.order <= 8 or counts[word[-1]] < 2**24 - 1:
            counts[word[-1]] += 1


def decode(payload, count):
    fields = Fields(payload)
    block = fields.number()
    models = [_Model(fields) for _ in range(fields.number())]
    assert sum(model.blocks for model in models) == ceiling(count, block)
    coder = RangeDecoder(fields.rest())
    bases = []
    for position in range(count):
        if position % block == 0:
            chosen = models[coder.choice(len(models))]
            chosen.blocks -= 1
        bases.append(read_base(coder, chosen.predict(position), chosen.delta))
        for model in models:
            model.learn(position, bases[-1])
    assert not any(model.blocks for model in models)
    return bases
