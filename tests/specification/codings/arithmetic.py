"""The integers and reals of docs/format/streams.md."""

import struct

import numpy as np

real = np.float32
WRAP = 2**64


def h(first, *rest):
    for value in rest:
        rotated = (first << 23 | first >> 41) % WRAP
        first = ((rotated ^ value) + 1) * 0x9E3779B97F4A7C15 % WRAP
    return first


def bits_of(x):
    return int.from_bytes(struct.pack(">f", x))


def exp(x):
    """Of a real, or of each real in an array."""
    bits = (np.fmin(np.fmax(x, real(-60)), real(60)) + real(383)).view(np.uint32)
    return (bits << np.uint32(9) >> np.uint32(1)).view(real)


def check_mark(coder, count):
    """Reads the mark that is due at every multiple of 65,536."""
    if count % 65536 == 0:
        assert coder.choice(256) == 0xA5
