"""The model of bits: docs/format/streams.md."""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

from ..range_coder import RangeDecoder
from .arithmetic import bits_of, exp, h, real

ZERO, HALF, ONE = real(0), real(0.5), real(1)
TARGETS = real(2**-16), real(1 - 2**-16)


class _Counter(NamedTuple):
    check: int
    p: real = HALF
    count: int = 0
    streak: int = 0

    def opinion(self):
        return real(bits_of(self.p) - bits_of(ONE - self.p)) / real(2**23)

    def learned(self, yes):
        return _Counter(
            self.check,
            self.p + (TARGETS[yes] - self.p) / real(self.count + 1.5),
            min(self.count + 1, 255),
            min(self.streak + 1, 255) if yes == (self.p > HALF) else 0,
        )


class BitModel:
    def __init__(self, data, contexts, scale):
        self.coder = RangeDecoder(data)
        self.table_bits = min(max(scale.bit_length() + 2, 12), 18)
        self.counters = [_Counter(0)] * 2**self.table_bits
        self.weights = defaultdict(lambda: real(1.5) / real(contexts))

    def _look_up(self, context, node, i):
        key = h(context, 8 * node + i)
        slot, check = key >> 64 - self.table_bits, key >> 24 & 0xFFFF | 1
        return slot, self.counters[slot] if self.counters[slot].check == check else _Counter(check)

    def _read(self, chance):
        share = round(float(chance * real(2**18 - 2))) + 1
        return self.coder.between((0, share, 2**18), 2**18) == 0

    def decide(self, contexts, node, mixer):
        slot, first = self._look_up(contexts[0], node, 0)
        if first.streak == 255:
            yes = self._read(first.p)
            self.counters[slot] = first.learned(yes)
            return yes

        found = [self._look_up(context, node, i) for i, context in enumerate(contexts)]
        opinions = {
            (mixer, i, bisect_left((1, 3, 15), counter.count)): counter.opinion()
            for i, (_, counter) in enumerate(found)
        }
        total = ZERO
        for weight, opinion in opinions.items():
            total += opinion * self.weights[weight]
        chance = ONE / (ONE + exp(-total))
        yes = self._read(chance)
        for weight, opinion in opinions.items():
            self.weights[weight] += opinion * ((real(yes) - chance) / real(128))
        for slot, counter in found:
            self.counters[slot] = counter.learned(yes)
        return yes

    def tree(self, contexts, bits, mixer):
        node = 1
        for _ in range(bits):
            node = 2 * node + self.decide(contexts, node, mixer)
        return node - 2**bits

    def plain(self, bits):
        return self.coder.choice(2**bits)

    def number(self, contexts, mixer):
        if self.decide(contexts, 64, mixer):
            return int(self.decide(contexts, 65, mixer + 1))
        length = self.tree(contexts, 6, mixer + 2)
        value = 1
        for depth in range(1, length):
            if depth < 17:
                value = 2 * value + self.decide(contexts, 128 * value + length, mixer + 2 + depth)
            else:
                value = 2 * value + self.plain(1)
        return value
