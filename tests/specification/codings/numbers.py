"""Coding 3: docs/format/streams.md."""

from ..fields import Fields, spell_number
from .arithmetic import check_mark, h
from .bits import BitModel


def decode(payload):
    fields = Fields(payload)
    size = fields.number()
    model = BitModel(fields.rest(), contexts=6, scale=4 * size)
    stream = bytearray()
    a = b = c = d = answers = count = 0
    while len(stream) < size:
        lengths = h(a.bit_length(), b.bit_length())
        contexts = answers, count % 2, lengths, h(0, a), h(0, a, b), h(0, a, b, c, d)
        same = model.decide(contexts, 0, 19)
        a, b, c, d = a if same else model.number(contexts, 0), a, b, c
        answers = (2 * answers + same) % 256
        stream += spell_number(a)
        count += 1
        check_mark(model.coder, count)
    assert len(stream) == size
    return bytes(stream)
