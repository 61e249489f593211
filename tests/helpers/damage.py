"""Seeded damage of the kinds that recovery data is for."""

SECTOR = 4096


def zeroed(data, start, size=SECTOR):
    return data[:start] + bytes(len(data[start : start + size])) + data[start + size :]


def overwritten(data, start, size, rng):
    return data[:start] + rng.randbytes(len(data[start : start + size])) + data[start + size :]


def with_flips(data, count, rng, start=0):
    copy = bytearray(data)
    for bit in rng.sample(range(8 * start, 8 * len(data)), count):
        copy[bit // 8] ^= 1 << bit % 8
    return bytes(copy)


def with_lost_sectors(data, count, rng):
    copy = bytearray(data)
    for start in rng.sample(range(0, len(data), SECTOR), count):
        copy[start : start + SECTOR] = bytes(min(SECTOR, len(data) - start))
    return bytes(copy)
