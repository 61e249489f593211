"""The tables of dynamic blocks, and DEFLATE's codes: docs/format/recipes.md, "Tables"."""

from collections import Counter
from itertools import groupby

ZLIB, LIBDEFLATE = 0, 1
ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
REPEATS = {16: (3, 2), 17: (3, 3), 18: (11, 7)}  # the shortest run, and the extra bits
FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 30


def bits_of(value, count):
    """Bits are a text of 0 and 1, in the order of the file."""
    return "".join(str(value >> place & 1) for place in range(count))


def words_of(lengths):
    words, word = {}, 0
    for length in range(1, 16):
        for symbol in (symbol for symbol, own in enumerate(lengths) if own == length):
            words[symbol] = f"{word:0{length}b}"
            word += 1
        word *= 2
    return words


def _split_below(tally, bound):
    length = max(length for length in range(bound) if tally[length])
    tally[length] -= 1
    tally[length + 1] += 2


def _deal(tally, symbols):
    return dict(zip(symbols, sorted(tally.elements(), reverse=True), strict=True))


def _sink(heap, place):
    while children := [child for child in (2 * place + 2, 2 * place + 1) if child < len(heap)]:
        child = min(children, key=lambda child: heap[child][:2])
        if heap[child][:2] >= heap[place][:2]:
            return
        heap[place], heap[child], place = heap[child], heap[place], child


def _depths(node, depth=0):
    """A node is its count, its height, and its symbol or its two children."""
    yield node, depth
    for child in node[2] if node[1] else ():
        yield from _depths(child, depth + 1)


def _zlib(leaves, limit):
    heap, removed = [(count, 0, symbol) for symbol, count in leaves], []
    for place in reversed(range(len(heap))):
        _sink(heap, place)
    while len(heap) > 1:
        first, heap[0] = heap[0], heap[-1]
        heap.pop()
        _sink(heap, 0)
        removed += first, (second := heap[0])
        heap[0] = first[0] + second[0], max(first[1], second[1]) + 1, (first, second)
        _sink(heap, 0)
    nodes = list(_depths(heap[0]))
    lengths = {node[2]: min(depth, limit) for node, depth in nodes if not node[1]}
    if not (too_deep := sum(depth > limit for _, depth in nodes)):
        return lengths
    tally = Counter(lengths.values())
    for _ in range(too_deep // 2):
        _split_below(tally, limit)
        tally[limit] -= 1
    return _deal(tally, [node[2] for node in removed if not node[1]])


def _libdeflate(leaves, limit):
    leaves = sorted((count, 0, symbol) for symbol, count in leaves)
    unused, parents, made = [*leaves], [], []
    while len(unused) + len(parents) > 1:
        first, second = (
            (unused if unused and not (parents and parents[0][0] < unused[0][0]) else parents).pop(
                0
            )
            for _ in range(2)
        )
        made.append((first[0] + second[0], 1, (first, second)))
        parents.append(made[-1])
    depths, tally = {id(node): depth for node, depth in _depths(made[-1])}, Counter({1: 2})
    for parent in reversed(made[:-1]):
        _split_below(tally, min(1 + depths[id(parent)], limit))
    return _deal(tally, [leaf[2] for leaf in leaves])


def lengths_of(builder, counts, limit):
    leaves = sorted(counts.items())
    while len(leaves) < 2:
        first = leaves[0][0] if leaves else None
        leaves.append((1 if first == 0 else 2 if first == 1 and builder == ZLIB else 0, 1))
    lengths = (_zlib if builder == ZLIB else _libdeflate)(leaves, limit)
    return [lengths.get(symbol, 0) for symbol in range(max(lengths) + 1)]


def _steps(lengths):
    for length, run in groupby(lengths):
        left = len(list(run))
        if length:
            yield length, ""
            left -= 1
        while left >= 3:
            symbol = 16 if length else 18 if left >= 11 else 17
            shortest, extra_bits = REPEATS[symbol]
            repeat = min(left, shortest + 2**extra_bits - 1)
            yield symbol, bits_of(repeat - shortest, extra_bits)
            left -= repeat
        yield from [(length, "")] * left


def build(builder, literal_counts, distance_counts):
    """The lengths of both codes, and the table's bits."""
    literals = lengths_of(builder, literal_counts, 15 if builder == ZLIB else 14)
    distances = lengths_of(builder, distance_counts, 15)
    lists = [literals, distances] if builder == ZLIB else [literals + distances]
    steps = [step for lengths in lists for step in _steps(lengths)]
    own = lengths_of(builder, Counter(symbol for symbol, _ in steps), 7)
    ordered = [own[symbol] if symbol < len(own) else 0 for symbol in ORDER]
    while len(ordered) > 4 and not ordered[-1]:
        ordered.pop()
    bits = bits_of(len(literals) - 257, 5) + bits_of(len(distances) - 1, 5)
    bits += bits_of(len(ordered) - 4, 4) + "".join(bits_of(length, 3) for length in ordered)
    words = words_of(own)
    return (literals, distances), bits + "".join(words[symbol] + extra for symbol, extra in steps)


def read(verbatim):
    """As `build`, for a table among the verbatim bytes."""
    taken, unread = [], []

    def take(count):
        while len(unread) < count:
            unread.extend(bits_of(verbatim.byte(), 8))
        taken.append("".join(unread.pop(0) for _ in range(count)))
        return int("0" + taken[-1][::-1], 2)

    literal_count, distance_count, own = 257 + take(5), 1 + take(5), [0] * 19
    for symbol in ORDER[: 4 + take(4)]:
        own[symbol] = take(3)
    symbols, lengths = {word: symbol for symbol, word in words_of(own).items()}, []
    while len(lengths) < literal_count + distance_count:
        word = ""
        while word not in symbols:
            word += str(take(1))
        if (symbol := symbols[word]) < 16:
            lengths.append(symbol)
        else:
            shortest, extra_bits = REPEATS[symbol]
            lengths += [lengths[-1] if symbol == 16 else 0] * (shortest + take(extra_bits))
    return (lengths[:literal_count], lengths[literal_count:]), "".join(taken)
