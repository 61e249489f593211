"""Codec 20: docs/format/mj.md."""

from collections import defaultdict
from dataclasses import dataclass

from ..fields import Fields
from ..range_coder import RangeDecoder
from .fcm import read_base


@dataclass
class _Flag:
    yes: int = 0
    all: int = 0

    def read(self, coder):
        return coder.symbol([self.all - self.yes + 1, self.yes + 1])


class _Decoder:
    def __init__(self, payload):
        fields = Fields(payload)
        self.compressor, self.scoring = divmod(fields.number(), 4)
        self.window, self.max_order, self.pointer_order, self.stop, self.pointer_windows = (
            fields.number() for _ in range(5)
        )
        self.coder = RangeDecoder(fields.rest())
        self.window_flag = _Flag()
        self.pointer_flag = _Flag(all=3 if self.compressor == 1 else 0)
        self.counts = defaultdict(lambda: [0] * 4)
        self.bases = []

    def counts_at(self, position, order):
        before = self.bases[max(position - order, 0) : position]
        return self.counts[bytes(before).rjust(order, b"\0")]

    def read_base(self, order):
        """Appends a base and returns its position."""
        position = len(self.bases)
        self.bases.append(read_base(self.coder, self.counts_at(position, order), 1.0))
        return position

    def read_pointer(self, done, size):
        if self.scoring == 0:
            return self.coder.choice(size), 1 + self.coder.choice(size)
        start = self.coder.choice(done)
        if not self.stop:
            return start, 1 + self.coder.choice(size - done)
        length = 1
        while self.coder.symbol([self.stop, 65536 - self.stop]):
            length += 1
        return start, length

    def read_window(self, size):
        first, pointers = len(self.bases), 0
        has_pointers = self.window_flag.read(self.coder)
        if has_pointers:
            spelled = []
            while (done := len(self.bases) - first) < size:
                if self.pointer_flag.read(self.coder):
                    start, length = self.read_pointer(done, size)
                    for source in range(first + start, first + start + length):
                        self.bases.append(self.bases[source])
                    pointers += 1
                else:
                    spelled.append(self.read_base(self.pointer_order))
        else:
            order = self.coder.choice(self.max_order + 1)
            spelled = [self.read_base(order) for _ in range(size)]

        self.window_flag.all += 1
        self.window_flag.yes += has_pointers
        if self.compressor == 1:
            return
        if has_pointers:
            self.pointer_flag.all += len(spelled) + pointers
            self.pointer_flag.yes += pointers
        for order in range(max(self.max_order, self.pointer_order) + 1):
            for position in spelled:
                self.counts_at(position, order)[self.bases[position]] += 1


def decode(payload, count):
    decoder = _Decoder(payload)
    for done in range(0, count, decoder.window):
        decoder.read_window(min(decoder.window, count - done))
    assert decoder.window_flag.yes == decoder.pointer_windows
    return decoder.bases
