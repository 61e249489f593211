"""The predictions of tokens: docs/format/recipes.md, "Matchers". A token is (length, distance)."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import islice

LITERAL = (1, 0)
PIGZ, LIBDEFLATE, ISAL = 2, 3, 4
ZLIB_DEPTH = [4, 8, 32, 16, 32, 128, 256, 1024, 4096]
ZLIB_NICE = [8, 16, 32, 16, 32, 128, 128, 258, 258]
LAZY = [4, 5, 6, 4, 16, 16, 32, 128, 258]
GOOD = [None, None, None, 4, 8, 8, 8, 32, 32]
LIBDEFLATE_DEPTH = [2, 6, 12, 16, 16, 35, 100, 300, 600]
LIBDEFLATE_NICE = [32, 10, 14, 30, 30, 65, 130, 258, 258]
AHEAD = [None, 0, 0, 0, 1, 1, 1, 2, 2]


def _product(x, bits):
    return x * 0x1E35A7BD % 2**32 >> 32 - bits


def _hash(family, level, four):
    x, (a, b, c, _) = int.from_bytes(four, "little"), four
    if family == LIBDEFLATE:
        return _product(x, 15 if level == 1 else 16)
    if family == ISAL:
        for _ in range(32):
            x = x >> 1 ^ 0x82F63B78 * (x & 1)
        return x % 2 ** (13 if level == 1 else 15)
    return (a << 12 ^ b << 6 ^ c) % 2**16 if family == 1 else (a << 10 ^ b << 5 ^ c) % 2**15


class _Chains:
    def __init__(self, text, hash_of):
        self.hashes = [hash_of((text[q : q + 4]).ljust(4, b"\0")) for q in range(len(text) + 2)]
        self.positions = defaultdict(list)
        for q, value in enumerate(self.hashes):
            self.positions[value].append(q)

    def before(self, q):
        positions = self.positions[self.hashes[q]]
        return (positions[place] for place in reversed(range(bisect_left(positions, q))))


class Matcher:
    def __init__(self, number, text, start):
        self.family, self.level = family, level = divmod(number, 16)
        self.text, self.p, self.e, self.r, self.floor = text, start, start, start, 0
        self.skipped, self.waiting = set(), None
        self.chains = _Chains(text, lambda four: _hash(family, level, four))
        if family == LIBDEFLATE:
            self.triplets = _Chains(
                text, lambda four: _product(int.from_bytes(four[:3], "little"), 15)
            )
            self.depth, self.nice = LIBDEFLATE_DEPTH[level - 1], LIBDEFLATE_NICE[level - 1]
        elif family == ISAL:
            self.depth, self.nice = 1, 258
        else:
            self.depth, self.nice = ZLIB_DEPTH[level - 1], ZLIB_NICE[level - 1]
        self.window = {LIBDEFLATE: 32_767, ISAL: 32_768}.get(family, 32_505)

    def stretch(self, size, is_fresh):
        self.e, self.waiting = self.e + size, None
        if is_fresh:
            self.floor, self.r = self.p + (self.family != ISAL), self.p + 1
        elif self.family == PIGZ:
            self.skipped.clear()

    def begin_block(self):
        self.start, self.review, self.literals = self.p, self.p + 10_000, Counter()
        kinds = len(set(self.text[self.p : min(self.e, self.p + 4096)]))
        self.shortest = 3 if self.e - self.p < 512 else self._shortest(kinds)

    def chain(self, q):
        for earlier in self.chains.before(q):
            if earlier < self.floor or q - earlier > 32_768:
                return
            if earlier not in self.skipped:
                yield q - earlier

    def length_at(self, q, distance):
        length, most, text = 0, min(258, self.e - q), self.text
        while length < most and text[q + length] == text[q + length - distance]:
            length += 1
        return length

    def search(self, q, m, depth):
        found = None
        if self.family == LIBDEFLATE and self.e - q < 5:
            return None
        for place, distance in enumerate(islice(self.chain(q), depth)):
            if distance > self.window + (self.family <= PIGZ and place == 0):
                break
            if (length := self.length_at(q, distance)) > m:
                found, m = (length, distance), length
                if length >= self.nice:
                    break
        return found

    def predict(self):
        if self.family == ISAL:
            found = self.search(self.p, 3, 1)
            is_second_better = (self.p - self.r) % 2 == 0 and self.search(self.p + 1, 7, 1)
            return LITERAL if not found or (found[0] < 8 and is_second_better) else found
        if self.family == LIBDEFLATE:
            found = self.search(self.p, 3, self.depth) if self.level == 1 else self._weighing()
        else:
            found = self.search(self.p, 2, self.depth) if self.level <= 3 else self._lazily()
        return found or LITERAL

    def accept(self, token, was_wrong):
        length = token[0]
        if was_wrong:
            self.waiting = None
        if self.family == ISAL and length > 3:
            self.skipped.update(range(self.p + 4, self.p + length))
            self.r = self.p + length
        elif self.family <= PIGZ and self.level <= 3 and length > LAZY[self.level - 1]:
            self.skipped.update(range(self.p + 1, self.p + length))
        if token == LITERAL:
            self.literals[self.text[self.p]] += 1
        self.p += length

    def _lazily(self):
        if self.waiting:
            (_, found), self.waiting = self.waiting, None
        elif not (found := self.search(self.p, 2, self.depth)) or (
            found[0] == 3 and found[1] > 4096
        ):
            return None
        if found[0] < LAZY[self.level - 1]:
            depth = self.depth // 4 if found[0] >= GOOD[self.level - 1] else self.depth
            if better := self.search(self.p + 1, found[0], depth):
                self.waiting = self.p + 1, better
                return None
        return found

    def _wide(self, q, m, depth):
        if (found := self.search(q, max(m, 3), depth)) or m >= 3 or self.e - q < 5:
            return found
        last = next(self.triplets.before(q), -1)
        is_near = last >= self.floor and q - last <= self.window
        return (3, q - last) if is_near and self.length_at(q, q - last) >= 3 else None

    def _shortest(self, kinds):
        shortest = 9 - sum(bound <= kinds for bound in (6, 8, 10, 16, 45, 80))
        return min(shortest, {2: 5, 3: 7}.get(self.level, 9))

    def _weighing(self):
        ahead = AHEAD[self.level - 1]
        if self.waiting and self.waiting[0] > self.p:
            return None
        if self.waiting:
            (_, found), self.waiting = self.waiting, None
        else:
            if ahead and self.p >= self.review:
                rare = self.literals.total() // 1024
                self.shortest = self._shortest(sum(n > rare for n in self.literals.values()))
                self.review += self.p - self.start
            found = self._wide(self.p, self.shortest - 1, self.depth)
            if not found or (found[0] == 3 and found[1] > (8192 if ahead else 4096)):
                return None
        for i in range(1, ahead + 1 if found[0] < self.nice else 0):
            other = self._wide(self.p + i, found[0] - 1, self.depth // 2**i)
            if other and _worth(other) - _worth(found) > 4 * i - 2:
                self.waiting = self.p + i, other
                return None
        return found


def _worth(token):
    return 4 * token[0] - token[1].bit_length()
