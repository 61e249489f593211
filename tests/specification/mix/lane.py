"""A lane's bases and what it sees of the history: docs/format/mix.md and mix/shared.md."""

from .arithmetic import u32


class Lane:
    def __init__(self, params, shared, number, first, length):
        self.shared = shared
        self.number = number
        self.first = first
        self.length = length
        self.origin = shared.start + first
        self.epoch = range(0)
        self.t = 0
        self.age = 0
        self.bases = []
        self.places = [None] * params.candidates
        self.hits = []
        self._newest = 0

    def push(self, base):
        self.bases.append(base)
        self._newest = (4 * self._newest + base) % 4**32
        self.t += 1
        self.age += 1

    def x(self, i):
        return self.bases[i] if i >= 0 else 0

    def last(self, n):
        return self._newest % 4**n

    def read(self, p):
        p = u32(p)
        if self.origin + self.epoch.start - 64 <= p < self.origin + self.epoch.stop:
            first, stored = p - self.origin, self.t - self.t % 8
            return [self.x(i) if i < stored else 0 for i in range(first, first + 32)]
        return list(self.shared.history[p : p + 32].ljust(32, b"\0"))
