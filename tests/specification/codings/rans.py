"""Coding 4: docs/format/streams.md."""

from bisect import bisect_right

from ..fields import Fields


def decode(payload):
    fields = Fields(payload)
    size = fields.number()
    alphabet = b"\0" + fields.take(fields.byte())
    tables = [[0] for _ in alphabet]
    for bounds in tables:
        while bounds[-1] < 4096:
            bounds.append(bounds[-1] + fields.number())
        assert bounds[-1] == 4096
    states = [fields.little_endian(4) for _ in range(4)]
    contexts = [0] * 4
    stream = bytearray(size)

    def step(lane, position):
        bounds = tables[contexts[lane]]
        quotient, slot = divmod(states[lane], 4096)
        symbol = bisect_right(bounds, slot) - 1
        state = (bounds[symbol + 1] - bounds[symbol]) * quotient + slot - bounds[symbol]
        states[lane] = (state << 16) + fields.little_endian(2) if state < 2**15 else state
        contexts[lane] = symbol
        stream[position] = alphabet[symbol]

    share = size // 4
    for done in range(share):
        for lane in range(4):
            step(lane, lane * share + done)
    for position in range(4 * share, size):
        step(3, position)
    assert states == [2**15] * 4
    assert not fields
    return bytes(stream)
