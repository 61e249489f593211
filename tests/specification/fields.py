"""Numbers, counted bytes and packed bases: docs/format.md."""


class Fields:
    """Reads bytes from left to right."""

    def __init__(self, data):
        self.data = bytes(data)
        self.position = 0

    def __bool__(self):
        return self.position < len(self.data)

    def take(self, count):
        taken = self.data[self.position : self.position + count]
        assert len(taken) == count
        self.position += count
        return taken

    def rest(self):
        return self.take(len(self.data) - self.position)

    def byte(self):
        return self.take(1)[0]

    def little_endian(self, size):
        return int.from_bytes(self.take(size), "little")

    def number(self):
        value = shift = 0
        while (byte := self.byte()) >= 128:
            value += byte - 128 << shift
            shift += 7
        return value + (byte << shift)

    def numbers(self):
        while self:
            yield self.number()

    def counted(self):
        return self.take(self.number())

    def line(self):
        """The bytes up to the next LF, which is passed over."""
        return self.take(self.data.index(b"\n", self.position) + 1 - self.position)[:-1]


def spell_number(value):
    spelled = bytearray()
    while value >= 128:
        spelled.append(128 + value % 128)
        value //= 128
    return bytes([*spelled, value])


def zigzag(value):
    return -(value + 1) // 2 if value % 2 else value // 2


def ceiling(dividend, divisor):
    return -(-dividend // divisor)


def unpack(packed, count):
    assert len(packed) == ceiling(count, 4)
    bases = [byte >> shift & 3 for byte in packed for shift in (0, 2, 4, 6)]
    assert not any(bases[count:])
    return bases[:count]


def pack(bases):
    fours = (bases[start : start + 4] for start in range(0, len(bases), 4))
    return bytes(sum(base << 2 * place for place, base in enumerate(four)) for four in fours)
