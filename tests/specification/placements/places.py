"""Links, places and uneven coverage."""

from collections import defaultdict


class _Coverage:
    def __init__(self, decide, places):
        self.decide = decide
        self.depth = max((places - 1).bit_length(), 1)
        self.counts = defaultdict(lambda: [0, 0])  # by the prefix, after a leading 1

    def read_key(self):
        prefix = 1
        for done in range(self.depth):
            zeros, ones = counts = self.counts[prefix]
            if zeros + ones >= 12:
                bit = self.decide.bit_with_probability((2 * ones + 1) * 2**15 // (zeros + ones + 1))
            else:
                majority = int(ones > zeros)
                follows = self.decide.bit("follows", done, max(counts), min(counts))
                bit = majority if follows else 1 - majority
            prefix = 2 * prefix + bit
            if not counts[bit]:
                remaining = self.depth - done - 1
                prefix = (prefix << remaining) + self.decide.plain(remaining)
                break
        return prefix - 2**self.depth

    def count(self, key):
        for remaining in range(self.depth):
            prefix, bit = divmod(key + 2**self.depth >> remaining, 2)
            counts = self.counts[prefix]
            counts[bit] += 1
            if counts[bit] == 2**14:
                counts[:] = [(count + 1) // 2 for count in counts]


class _Listed:
    """Stands for the coverage if the keys are a column of the queues."""

    def __init__(self, keys):
        self.read_key = keys.popleft

    def count(self, key):
        pass


class Places:
    def __init__(self, decide, genome_length, frontier, is_uneven, keys):
        self.decide, self.n, self.frontier = decide, genome_length, frontier
        self.coverage = _Coverage(decide, 2 * genome_length) if is_uneven else None
        if is_uneven and keys is not None:
            self.coverage = _Listed(keys)
        self.link = self.link_before = "unplaced"
        self.inserts = {}  # by key
        self.owners = {}  # the key that holds each entry, if the keys are listed
        # Of the latest placed read:
        self.origin = 0
        self.key = None  # only if it can remember an insert
        self.clip_start = None

    def read_link(self, read_number):
        def bit(name):
            return self.decide.bit(name, read_number % 12, self.link_before)

        self.link_before = self.link
        if not bit("placed"):
            self.link = "unplaced"
        elif bit("beside"):
            self.link = "mate" if bit("mate") else "near"
        else:
            self.link = "fresh" if bit("fresh") else "far"

    def first(self, start, rest):
        """The place of a read's first segment, and its insert if it is a mate."""
        n, after_mate, insert = self.n, self.link_before == "mate", None
        if self.link == "mate":
            insert = self._insert(after_mate)
            place = 2 * n - self.origin - insert + start
        elif self.link == "near":
            place = self.origin + self.decide.signed("distance", after_mate) + start
        elif self.link == "fresh":
            is_reverse = self.decide.bit("is reverse")
            left = self.frontier + self.decide.signed("ahead")
            place = 2 * n - left - rest if is_reverse else left
            if self.coverage:
                self.coverage.count(self._key_of(place))
        else:
            place = self._far()
        left = place if place < n else 2 * n - place - rest
        if left < self.frontier + 8192:
            self.frontier = max(self.frontier, left + rest)
        has_key = self.coverage and self.link in ("fresh", "far")
        self.origin, self.key = place - start, self._key_of(place) if has_key else None
        self.clip_start = None
        return place, insert

    def later(self, place_after, has_gap):
        if self.decide.bit("follows on", has_gap):
            return place_after + self.decide.signed("shift", has_gap)
        return self._far()

    def _key_of(self, place):
        return 2 * place if place < self.n else 2 * (2 * self.n - 1 - place) + 1

    def _far(self):
        if self.coverage:
            key = self.coverage.read_key()
            self.coverage.count(key)
        else:
            key = self.decide.below(2 * self.n)
        return 2 * self.n - 1 - key // 2 if key % 2 else key // 2

    def _insert(self, after_mate):
        if self.key in self.inserts and self.decide.bit("insert repeats"):
            insert = self.inserts[self.key]
        elif self.clip_start is not None and self.decide.bit("insert is clip"):
            insert = self.clip_start
        else:
            insert = self.decide.signed("insert", after_mate)
        if self.key is not None:
            if isinstance(self.coverage, _Listed):
                entry = self.key * 0x9E3779B1 % 2**32 // 2**16
                self.inserts.pop(self.owners.get(entry), None)
                self.owners[entry] = self.key
            self.inserts[self.key] = insert
        return insert
