"""Adaptive symbols and numbers: docs/format/copy.md."""


class Symbol:
    def __init__(self, symbols):
        self.top = 32768 - symbols
        self.bounds = [self.top * symbol // symbols for symbol in range(symbols + 1)]
        self.seen = 0

    def read(self, coder):
        symbol = coder.between([bound + i for i, bound in enumerate(self.bounds)], 32768)
        self.seen += 1
        rate = 65536 // min(self.seen + 2, 256)
        self.bounds = [
            bound + ((self.top if i > symbol else 0) - bound) * rate // 65536
            for i, bound in enumerate(self.bounds)
        ]
        return symbol


def plain_bits(coder, count):
    if count <= 15:
        return coder.choice(2**count)
    return coder.choice(2**15) + (coder.choice(2 ** (count - 15)) << 15)


class Number:
    def __init__(self):
        self.high = Symbol(4)
        self.low = [Symbol(16) for _ in range(4)]

    def read(self, coder):
        high = self.high.read(coder)
        slot = 16 * high + self.low[high].read(coder)
        extra = max(slot // 2, 1) - 1
        return (slot - 2 * extra << extra) + plain_bits(coder, extra)
