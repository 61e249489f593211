"""Slow decoders written from docs/format/pack.md and copy.md, which hold the codecs to them."""

import random
from itertools import accumulate

from sequences import genome, mutated, random_bases, reverse_complement

import dnacomp
from dnacomp._container.blocks import Block
from dnacomp._container.reader import read_parts
from dnacomp._io.source import MemorySource
from dnacomp._varint import Cursor


class RangeDecoder:
    def __init__(self, data):
        self.rest = bytes(data) + bytes(8)
        self.width, self.offset, self.models = 2**64 - 1, self.word(8), {}

    def word(self, size):
        head, self.rest = self.rest[:size], self.rest[size:] + bytes(size)
        return int.from_bytes(head)

    def decode(self, starts, total):
        unit = self.width // total
        symbol = max(index for index, start in enumerate(starts) if unit * start <= self.offset)
        self.offset -= unit * starts[symbol]
        self.width = unit * ([*starts, total][symbol + 1] - starts[symbol])
        if self.width < 2**32:
            self.width, self.offset = self.width << 32, self.offset << 32 | self.word(4)
        return symbol

    def plain(self, bits):
        low = self.decode(range(2 ** min(bits, 15)), 2 ** min(bits, 15))
        return low + (self.plain(bits - 15) << 15 if bits > 15 else 0)

    def symbol(self, count, *model):
        spare = 32768 - count
        below, seen = self.models.get(model, ([spare * s // count for s in range(count)], 0))
        symbol = self.decode([b + s for s, b in enumerate(below)], 32768)
        rate = 65536 // min(seen + 3, 256)
        below = [b + (spare * (i > symbol) - b) * rate // 65536 for i, b in enumerate(below)]
        self.models[model] = below, seen + 1
        return symbol

    def number(self, *model):
        high = self.symbol(4, *model)
        slot = 16 * high + self.symbol(16, *model, "low", high)
        extra = max(slot // 2, 1) - 1
        return (slot - 2 * extra << extra) + self.plain(extra)


def unzigzag(number):
    return -(number + 1) // 2 if number % 2 else number // 2


def counted(cursor):
    return cursor.take(cursor.number())


def frequencies(x, y, z):
    def part(whole, angle, least):
        rounded = whole * angle**2 * (768 - 2 * angle) + 2**23 >> 24
        return min(max(rounded, least), whole - least)

    even = part(1024, x, 2)
    zero, one = part(even, y, 1), part(1024 - even, z, 1)
    return [zero, one, even - zero, 1024 - even - one]


def stored_tables(data):
    periodic, flat = divmod(data[0], 16)
    coder, tables = RangeDecoder(data[2:]), []

    def moved(angle, step, depth):
        move = coder.symbol(16, "move", depth)
        move += coder.plain(8) if move == 15 else 0
        return min(max(angle + unzigzag(move) * step, 0), 256)

    for _ in range(3 * periodic + flat):
        angles = [[128] * 3]
        for depth in range(coder.symbol(8, "order") + 1):
            step = coder.number("step") + 1
            angles = [[moved(a, step, depth) for a in angles[c // 4]] for c in range(4**depth)]
        tables.append([frequencies(*three) for three in angles])
    following = [t // 3 * 3 + (t + 1) % 3 if t < 3 * periodic else t for t in range(16)]
    return tables + [[[1021, 1, 1, 1]]] * (16 - len(tables)), following


def one_slice(stored, cursor, count):
    tables, following = stored_tables(stored)
    lanes, runs, words = 1 << cursor.take(1)[0], RangeDecoder(counted(cursor)), counted(cursor)
    firsts = []
    while 12 * len(firsts) < count:
        firsts += [runs.symbol(16, "table")] * (runs.number("length") + 1)
    firsts += [15] * (-len(firsts) % lanes)
    share, words = len(firsts) // lanes, Cursor(words)
    states = [int.from_bytes(words.take(4), "little") for _ in range(lanes)]
    outputs, current = [[0] * 6 for _ in range(lanes)], [0] * lanes
    for step in range(12 * share):
        for lane, output in enumerate(outputs):
            if step % 12 == 0:
                current[lane] = firsts[lane * share + step // 12]
            table, current[lane] = tables[current[lane]], following[current[lane]]
            context = sum(old << 2 * age for age, old in enumerate(output[-6:])) * len(table) >> 12
            starts = [0, *accumulate(table[context])]
            high, slot = divmod(states[lane], 1024)
            output.append(symbol := sum(start <= slot for start in starts) - 1)
            states[lane] = table[context][symbol] * high + slot - starts[symbol]
            if states[lane] < 2**15:
                states[lane] = states[lane] << 16 | int.from_bytes(words.take(2), "little")
    assert set(states) == {2**15}
    assert not words.rest()
    return [symbol for output in outputs for symbol in output[6:]][:count]


def decode_copies(cursor, count):
    copies, copied, differing = cursor.number(), cursor.number(), cursor.number()
    script = RangeDecoder(counted(cursor))
    literals = iter(one_slice(counted(cursor), cursor, count - copied))
    differences = iter(one_slice(counted(cursor), cursor, differing))
    recent, out, far, exact, modes = [(0, 0, 0)] * 13, [], False, 0, set()
    for _ in range(copies):
        end, gap = len(out), script.number("gap", far)
        out += [next(literals) for _ in range(gap)]
        start, gap_class = len(out), (gap > 0) + (gap > 15)
        mode = script.symbol(16, "mode", gap_class)
        far = mode < 2
        old_start, distance, reverse = recent.pop(-1 if far else max(mode - 3, 0))
        if far:
            distance, reverse = script.number("distance"), mode
        elif mode == 2:
            distance += 2 * reverse * (end - old_start) + gap
        else:
            shift = unzigzag(script.number("shift", gap_class))
            distance += 2 * reverse * (start - old_start) + shift
        exact = script.symbol(2, "exact", far, exact)
        for i in range(script.number("length", far, exact) + 1):
            source = 3 - out[start - distance - i] if reverse else out[start - distance + i]
            out.append(source ^ (0 if exact else next(differences)))
        recent.insert(0, (start, distance, reverse))
        modes.add(min(mode, 4))
    assert modes == {0, 1, 2, 3, 4}
    return [*out, *literals]


def decode_huffman(cursor, count):
    width, shortest = divmod(cursor.take(1)[0], 16)
    excess = int.from_bytes(cursor.take(32 * width), "little")
    lengths = [shortest + (excess >> width * byte) % 2**width for byte in range(256)]
    byte_of, position = {}, 0
    for length, byte in sorted(zip(lengths, range(256), strict=True)):
        byte_of[f"{position:011b}"[:length]] = byte
        position += 1 << 11 - length
    size, out = -(-count // 4), []
    for stream in [cursor.take(length) for length in [cursor.number() for _ in range(8)]]:
        word, found = "", []
        for bit in "".join(f"{byte:08b}"[::-1] for byte in stream):
            if (word := word + bit) in byte_of:
                found.append(byte_of[word])
                word = ""
        out += found[: -(-size // 8)]
    return [byte >> shift & 3 for byte in out for shift in (0, 2, 4, 6)][:count]


def assert_decodes(bases, level, decode):
    parts = read_parts(MemorySource(memoryview(dnacomp.compress(bases, level))))
    (block,) = (part for _, part in parts if isinstance(part, Block))
    symbols = decode(Cursor(block.bases.payload), len(bases))
    assert bytes(b"ACGT"[symbol] for symbol in symbols) == bases


def test_huffman():
    bases = bytes(random.Random(0).choices(b"ACGT", [5, 1, 1, 3], k=9001))
    assert_decodes(bases, 1, decode_huffman)


def test_tables():
    rng = random.Random(0)
    codons = [random_bases(3, seed) for seed in range(20)]
    genes = [b"".join(rng.choices(codons, k=200)) + random_bases(100, seed) for seed in range(20)]
    bases = b"".join(rng.choice([gene, reverse_complement(gene)]) for gene in genes)
    assert_decodes(bases, 2, lambda cursor, count: one_slice(counted(cursor), cursor, count))


def test_copies():
    first = genome(9000)
    second = mutated(first[:2000], 0.05) + b"GAT" + first[2000:4000] + first[4005:5000]
    third = reverse_complement(second) + random_bases(300, 1) + second[:900] + first[5900:7000]
    assert_decodes(first + second + third + second[2000:2500], 3, decode_copies)
