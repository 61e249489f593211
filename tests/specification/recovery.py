"""Recovery data, and mending with it: docs/format/recovery.md."""

import re
from functools import cache, reduce
from operator import xor

from .fields import Fields
from .frames import END, MAGIC, PARITY, RECOVERY
from .libraries import checksum

TAG = b"\x89PAR"
BASIS = "0001 ACCA 3C0E 163E C582 ED2E 914C 4012 6C98 10D8 6A72 B900 FDB8 FB34 FF38 991E"
HEADER = MAGIC + b"\x01"


@cache
def _powers():
    """The powers of x as elements, and the logarithm of each element."""
    polynomials = [0]
    for entry in BASIS.split():
        polynomials += [each ^ int(entry, 16) for each in polynomials]
    element_of = {polynomial: element for element, polynomial in enumerate(polynomials)}
    powers, polynomial = [], 1
    for _ in range(65535):
        powers.append(element_of[polynomial])
        polynomial = polynomial << 1 ^ (0x1002D if polynomial >> 15 else 0)
    return powers, {element: n for n, element in enumerate(powers)}


def _scaled(elements, times, over):
    powers, logarithm = _powers()
    if not times:
        return [0] * len(elements)
    shift = logarithm[times] - logarithm[over]
    return [each and powers[(logarithm[each] + shift) % 65535] for each in elements]


def _sum(*lists):
    return [reduce(xor, place) for place in zip(*lists, strict=True)]


def _cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def _elements(shard):
    halves = (_cut(run, len(run) // 2) for run in _cut(shard, 64))
    return [
        low | high << 8 for lows, highs in halves for low, high in zip(lows, highs, strict=True)
    ]


def _shard(elements):
    runs = _cut(elements, 32)
    return b"".join(bytes(e & 255 for e in run) + bytes(e >> 8 for e in run) for run in runs)


def _share(elements, i, j, count):
    """What data shard j adds to parity shard i, of `count`."""
    m = 1 << (count - 1).bit_length()
    return _scaled(elements, 1 + j // m, (m + j) ^ i)


def _parity(shards, count, stored):
    data = [_elements(shard) for shard in shards]
    sums = (
        _sum(*(_share(each, i, j, count) for j, each in enumerate(data))) for i in range(stored)
    )
    return [_shard(each) for each in sums]


def _restored(shards, parity, count):
    """`shards` has `None` for each that is damaged, and `parity` is the intact ones by number."""
    missing = [j for j, shard in enumerate(shards) if shard is None]
    known = {j: _elements(shard) for j, shard in enumerate(shards) if shard is not None}
    assert len(missing) <= len(parity)
    equations = [
        [_share([1], i, j, count)[0] for j in missing]
        + _sum(_elements(parity[i]), *(_share(each, i, j, count) for j, each in known.items()))
        for i in list(parity)[: len(missing)]
    ]
    for n in range(len(missing)):
        pivot = _scaled(equations[n], 1, equations[n][n])
        equations = [_sum(each, _scaled(pivot, each[n], 1)) for each in equations]
        equations[n] = pivot
    solved = iter(_shard(each[len(missing) :]) for each in equations)
    return [next(solved) if shard is None else shard for shard in shards]


def _number(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _number(value >> 7)


def _frame(kind, body):
    return bytes([kind]) + _number(len(body)) + body + checksum(body, 256 + kind)


class Recovery:
    """The recovery data that a frame's six numbers describe."""

    def __init__(self, numbers):
        self.numbers = numbers
        self.size, self.shard_size, self.columns, self.rows, self.parity_rows, last = numbers
        self.stripe_size = self.rows * self.columns * self.shard_size
        self.stripes = []  # the rows, parity rows and size of a piece
        for start in range(0, self.size, self.stripe_size):
            size = min(self.stripe_size, self.size - start)
            rows = -(-size // (self.columns * self.shard_size))
            parity_rows = last if start + size == self.size else self.parity_rows
            self.stripes.append((rows, parity_rows, -(-2 * rows // (parity_rows // 2)) * 2))
        self.places = [
            (stripe, row, column)
            for stripe, (_, parity_rows, _) in enumerate(self.stripes)
            for row in range(parity_rows)
            for column in range(self.columns)
        ]
        self.offsets = [26 + len(HEADER)]
        for stripe, _, _ in self.places:
            blank = self.frame(0, bytes(self.shard_size + self.stripes[stripe][2]))
            self.offsets.append(self.offsets[-1] + len(blank))

    def frame(self, number, rest):
        head = TAG + b"".join(map(_number, self.numbers)) + number.to_bytes(4, "little")
        return _frame(PARITY, head + rest)

    def shards(self, protected):
        """For each stripe, all its shards in the order of the file."""
        row_size = self.columns * self.shard_size
        padded = protected + bytes(-len(protected) % row_size)
        return [_cut(stripe, self.shard_size) for stripe in _cut(padded, self.stripe_size)]

    def written_for(self, protected):
        rests = {}
        for stripe, shards in enumerate(self.shards(protected)):
            _, r, piece_size = self.stripes[stripe]
            for column in range(self.columns):
                own, e = shards[column :: self.columns], r // 2
                checksums = b"".join(checksum(shard, 0) for shard in own)
                pieces = _cut(checksums.ljust(e * piece_size, b"\0"), piece_size)
                pieces += _parity(pieces, r - e, r - e)
                for row, shard in enumerate(_parity(own, self.parity_rows, r)):
                    rests[stripe, row, column] = shard + pieces[row]
        frames = (self.frame(number, rests[place]) for number, place in enumerate(self.places))
        end = _frame(END, b"\0")
        parity = HEADER + b"".join(frames) + end
        marker = HEADER + _frame(RECOVERY, (len(parity) + 26).to_bytes(8, "little")) + end
        return marker + parity + marker

    def mended(self, protected, recovery):
        intact = {}
        for number, (stripe, row, column) in enumerate(self.places):
            frame = recovery[self.offsets[number] : self.offsets[number + 1]]
            rest = frame[-4 - self.shard_size - self.stripes[stripe][2] : -4]
            if frame == self.frame(number, rest):
                intact.setdefault((stripe, column), {})[row] = rest
        stripes = self.shards(protected)
        for (stripe, column), rests in intact.items():
            r = self.stripes[stripe][1]
            e, pieces = r // 2, {row: rest[self.shard_size :] for row, rest in rests.items()}
            further = {row - e: piece for row, piece in pieces.items() if row >= e}
            checksums = b"".join(_restored([pieces.get(row) for row in range(e)], further, r - e))
            own = zip(stripes[stripe][column :: self.columns], _cut(checksums, 4), strict=False)
            kept = [shard if checksum(shard, 0) == stored else None for shard, stored in own]
            parity = {row: rest[: self.shard_size] for row, rest in rests.items()}
            stripes[stripe][column :: self.columns] = _restored(kept, parity, self.parity_rows)
        return b"".join(map(b"".join, stripes))[: self.size]


def find(data):
    """Each recovery data in a file, by the position at which it begins."""
    found = {}
    for tag in re.finditer(TAG, data):
        for start in range(tag.start() - 4, tag.start() - 1):
            fields = Fields(data[start + 1 : tag.start()] + b"\0")
            end = tag.start() + fields.number() + 4
            body = data[tag.start() : end - 4]
            if data[start:end] == _frame(PARITY, body):
                fields = Fields(body[4:])
                recovery = Recovery([fields.number() for _ in range(6)])
                found[start - recovery.offsets[int.from_bytes(fields.take(4), "little")]] = recovery
    return found


def mended(data):
    """`data` with all protected bytes and recovery data as they were written."""
    for position, recovery in find(data).items():
        start = position - recovery.size
        protected = recovery.mended(data[start:position], data[position:])
        whole = protected + recovery.written_for(protected)
        data = data[:start] + whole + data[start + len(whole) :]
    return data
