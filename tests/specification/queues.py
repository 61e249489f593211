"""Queues and columns: docs/format/queues.md."""

from collections import defaultdict, deque

from .codings.counters import Counters, slot_of
from .fields import Fields


def _description(counters):
    """The context, the length and the weight of each symbol, for each queue."""

    def number(field, kind=0):
        return counters.number(slot_of(field, kind))

    context = -1
    for _ in range(number(0)):
        context += 1 + number(1)
        length, lowest, width = 1 + number(2), number(3), 1 + number(4)
        weights, kind = {lowest: 1}, 16 + min(length.bit_length(), 17) // 2
        for symbol in range(lowest, lowest + width) if width > 1 else ():
            weights[symbol] = weight = number(5, kind)
            kind = min(weight, 1 + weight.bit_length())
        yield context, length, weights


def _slots(weights):
    """The symbol of each slot, its frequency, and the slot's place among the symbol's slots."""
    used = {symbol: weight for symbol, weight in weights.items() if weight}
    total = sum(weight**2 for weight in used.values())
    frequencies = {
        symbol: 1 + weight**2 * (4096 - len(used)) // total for symbol, weight in used.items()
    }
    frequencies[max(used, key=lambda each: (used[each], each))] += 4096 - sum(frequencies.values())
    return [(symbol, n, place) for symbol, n in frequencies.items() for place in range(n)]


class Queues:
    def __init__(self, payload):
        fields = Fields(payload)
        description, coded = Counters(fields.counted(), 14), Fields(fields.counted())
        states = [coded.little_endian(4) for _ in range(4)]
        self.queues = defaultdict(deque)
        for context, length, weights in _description(description):
            if len(weights) == 1:
                self.queues[context].extend([*weights] * length)
                continue
            slots = _slots(weights)
            for index in range(length):
                turn = index % 4 if index < length // 4 * 4 else 0
                symbol, frequency, place = slots[states[turn] % 4096]
                states[turn] = frequency * (states[turn] // 4096) + place
                if states[turn] < 2**15:
                    states[turn] = (states[turn] << 16) + coded.little_endian(2)
                self.queues[context].append(symbol)
        assert states == [2**15] * 4
        assert not coded
        self.bits = deque(byte >> shift & 1 for byte in fields.rest() for shift in range(8))

    def finish(self):
        assert not any(self.queues.values())
        assert len(self.bits) < 8

    def symbol(self, context):
        return self.queues[context].popleft()

    def plain(self, count):
        return sum(self.bits.popleft() << shift for shift in range(count))

    def below(self, limit):
        count = limit.bit_length() - 1
        short, value = 2 ** (count + 1) - limit, self.plain(count)
        return value if value < short else value + self.plain(1) * (2**count - short)

    def number(self, context):
        symbol = self.symbol(context)
        count = max(symbol // 4 - 1, 0)
        return (symbol - 4 * count << count) + self.plain(count)

    def column(self, first):
        count = self.plain(self.plain(6))
        distinct = self.plain(self.plain(6)) if count else 0
        if not distinct:
            return deque(self.number(first) for _ in range(count))
        pools, value, mean, kind = defaultdict(list), -1, 0, 0
        for _ in range(distinct):
            gap = self.number(first + 1 + min(mean // 4, 14))
            value, length = value + 1 + gap, gap.bit_length()
            kind = self.symbol(first + 16 + 4 * min(kind, 3) + min((length + 1) // 2, 3))
            mean += length - mean // 4
            pools[0 if kind == 1 else kind] += [value] * (2 if kind == 1 else 1)
        numbers = deque()
        for _ in range(count):
            pool = pools[kind := self.symbol(first)]
            numbers.append(pool[index := self.below(len(pool))])
            if kind == 0:
                pool[index] = pool[-1]
                pool.pop()
        return numbers
