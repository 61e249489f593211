"""The range coder: docs/format.md."""

from bisect import bisect_right
from itertools import accumulate


class RangeDecoder:
    def __init__(self, data):
        self.data = data
        self.position = 0
        self.width = 2**64 - 1
        self.offset = self._next(8)

    def _next(self, size):
        chunk = self.data[self.position : self.position + size]
        self.position += size
        return int.from_bytes(chunk.ljust(size, b"\0"), "big")

    def _narrow(self, unit, start, frequency):
        self.offset -= unit * start
        self.width = unit * frequency
        if self.width < 2**32:
            self.width <<= 32
            self.offset = (self.offset << 32) + self._next(4)

    def between(self, bounds, total):
        """Symbol `s` reaches from `bounds[s]` to `bounds[s + 1]`."""
        unit = self.width // total
        symbol = bisect_right(bounds, self.offset // unit) - 1
        self._narrow(unit, bounds[symbol], bounds[symbol + 1] - bounds[symbol])
        return symbol

    def symbol(self, frequencies):
        bounds = [0, *accumulate(frequencies)]
        return self.between(bounds, bounds[-1])

    def choice(self, count):
        """One of `count` symbols of frequency 1."""
        return self.between(range(count + 1), count)
