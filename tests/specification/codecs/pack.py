"""Codecs 8 and 9: docs/format/pack.md."""

from ..fields import Fields, ceiling, unpack
from ..libraries import unzstd


def decode_zstd(payload, count):
    return unpack(unzstd(payload), count)


def _code(fields):
    """The byte of each (length, word)."""
    width, shortest = divmod(fields.byte(), 16)
    bits = fields.little_endian(32 * width)
    lengths = [shortest + (bits >> width * byte) % 2**width for byte in range(256)]
    code, word = {}, 0
    for length in range(1, 12):
        word *= 2
        for byte in range(256):
            if lengths[byte] == length:
                code[length, word] = byte
                word += 1
    assert word == 2**11
    return code


def _read_words(stream, code, count):
    position = 0
    for _ in range(count):
        length = word = 0
        while (length, word) not in code:
            length, word = length + 1, 2 * word + (stream[position // 8] >> position % 8 & 1)
            position += 1
        yield code[length, word]
    assert ceiling(position, 8) == len(stream)


def decode_huffman(payload, count):
    fields = Fields(payload)
    code = _code(fields)
    size = ceiling(count, 4)
    packed = bytearray()
    for stream_size in [fields.number() for _ in range(8)]:
        words = min(ceiling(size, 8), size - len(packed))
        packed.extend(_read_words(fields.take(stream_size), code, words))
    assert not fields
    return unpack(packed, count)
