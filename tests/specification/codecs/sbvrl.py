"""Codec 24: docs/format/sbvrl.md."""

import zlib


def decode(payload, count):
    code, lz77 = divmod(payload[0], 2)
    data = zlib.decompress(payload[1:], wbits=-15) if lz77 else payload[1:]
    bits = (byte >> shift & 1 for byte in data for shift in range(7, -1, -1))

    def read(width):
        return sum(next(bits) << shift for shift in reversed(range(width)))

    bases = []
    while len(bases) < count:
        if code == 1:
            bases += [read(2)] if read(1) else [read(2)] * (read(3) + 2)
        elif code == 2:
            bases.append(read(2))
            while read(1):
                bases.append(bases[-1])
        elif code == 3:
            bases += [read(2)] * (2 - read(1))
        elif count - len(bases) >= 3:
            bases += [read(2), read(2), read(2)] if read(1) else [read(2)] * 3
        else:
            bases.append(read(2))
    assert list(bits) in ([0] * padding for padding in range(8))
    return bases
