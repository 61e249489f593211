"""A gzip file from its content and its recipes: docs/format/recipes.md."""

import zlib
from collections import Counter
from itertools import islice

from ..codings.counters import Counters
from ..codings.counters import slot_of as slot
from ..fields import Fields
from ..libraries import unzstd
from . import tables
from .matchers import LITERAL, Matcher
from .tables import bits_of

END, BYTES, HEADER, TRAILER, BGZF_TRAILER, STRETCH, FRESH_STRETCH, STORED, FIXED, DYNAMIC = range(
    10
)
LENGTH_EXTRA_BITS = [max(0, index // 4 - 1) for index in range(28)]
DISTANCE_EXTRA_BITS = [max(0, symbol // 2 - 1) for symbol in range(30)]


def rebuild(bodies, content, seen=None):
    """`bodies` are those of a file's RECIPE frames. The set `seen` gains what they make use of."""
    file, start = b"", 0
    for fields in map(Fields, bodies):
        content_size, size, coded = fields.number(), fields.number(), fields.counted()
        length, is_compressed = divmod(fields.number(), 2)
        output = unzstd(fields.take(length)) if is_compressed else fields.take(length)
        if coded:
            text = content[max(0, start - 32_768) : start + content_size]
            matcher = Matcher(coded[0], text, min(start, 32_768))
            output = _Recipe(coded, output, matcher, set() if seen is None else seen).output()
        assert len(output) == size
        file, start = file + output, start + content_size
    assert start == len(content)
    return file


def _symbol(value, least, extra_bits_by_symbol):
    """A length's or a distance's place in its alphabet, and its extra bits."""
    for place, extra_bits in enumerate(extra_bits_by_symbol):
        if value < least + 2**extra_bits:
            return place, bits_of(value - least, extra_bits)
        least += 2**extra_bits
    raise AssertionError


class _Recipe:
    def __init__(self, coded, verbatim, matcher, seen):
        self.counters, self.verbatim = Counters(coded[2:], 18), Fields(verbatim)
        self.matcher, self.seen = matcher, seen
        self.bytes, self.bits = bytearray(), bits_of(coded[1], coded[1].bit_length() - 1)
        seen.add(("matcher", coded[0]))

    def number(self, field, detail=0):
        return self.counters.number(slot(field, detail))

    def write(self, bits):
        self.bits += bits
        whole = len(self.bits) // 8 * 8
        self.bytes += bytes(int(self.bits[at : at + 8][::-1], 2) for at in range(0, whole, 8))
        self.bits = self.bits[whole:]

    def pad(self):
        if self.bits:
            self.write(bits_of(self.number(2), 8 - len(self.bits)))

    def output(self):
        matcher, kind = self.matcher, END
        while kind := self.counters.bits(slot(0, 2 * kind + (matcher.p == matcher.e)), 4):
            self.seen.add(("kind", kind))
            if kind in (BYTES, HEADER):
                self.pad()
                if kind == HEADER:
                    member_start, content_start = len(self.bytes), matcher.p
                self.bytes += self.verbatim.take(self.number(1, kind))
            elif kind in (TRAILER, BGZF_TRAILER):
                self.pad()
                content = matcher.text[content_start : matcher.p]
                self.write(bits_of(zlib.crc32(content), 32) + bits_of(len(content), 32))
                if kind == BGZF_TRAILER:
                    size = (len(self.bytes) - member_start - 1).to_bytes(2, "little")
                    self.bytes[member_start + 16 : member_start + 18] = size
            elif kind in (STRETCH, FRESH_STRETCH):
                matcher.stretch(self.stretch_size(), kind == FRESH_STRETCH)
            else:
                self.block(kind)
        assert matcher.p == len(matcher.text)
        return bytes(self.bytes)

    def stretch_size(self):
        if not self.counters.bits(slot(3, 0), 1):
            return self.number(4, 0)
        end = self.matcher.p
        for _ in range(1 + self.number(4, 1)):
            end = self.matcher.text.index(b"\n", end) + 1
        return end - self.matcher.p

    def block(self, kind):
        matcher = self.matcher
        fills = matcher.p == matcher.e or self.counters.bits(slot(5, 0), 1)
        size = matcher.e - matcher.p if fills else self.number(6, int(kind == STORED))
        flags = self.counters.bits(slot(7, 2 * kind + fills), 3)
        self.seen.update(("flag", flag) for flag in (1, 2, 4) if flags & flag)
        if not flags & 2:
            self.write(bits_of(flags, 1) + bits_of(kind - STORED, 2))
        if kind == STORED:
            self.pad()
            self.write(bits_of(size, 16) + bits_of(~size, 16))
            self.bytes += matcher.text[matcher.p : matcher.p + size]
            matcher.p, matcher.waiting = matcher.p + size, None
            return
        tokens, lengths = list(self.symbols(size)), tables.FIXED
        if kind == DYNAMIC:
            self.seen.add(("builder", builder := self.number(8)))
            literals = Counter([256, *(head for (head, _), _ in tokens)])
            distances = Counter(tail[0] for _, tail in tokens if tail)
            is_built = builder in (tables.ZLIB, tables.LIBDEFLATE)
            lengths, bits = (
                tables.build(builder, literals, distances)
                if is_built
                else tables.read(self.verbatim)
            )
            self.write("" if flags & 2 else bits)
        literal_words, distance_words = map(tables.words_of, lengths)
        for (head, extra), tail in tokens:
            self.write(
                literal_words[head] + extra + (distance_words[tail[0]] + tail[1] if tail else "")
            )
        self.write("" if flags & 4 else literal_words[256])

    def symbols(self, count):
        """For each token, its symbols with their extra bits."""
        matcher, first_wrong, is_wrong = self.matcher, self.number(9), False
        matcher.begin_block()
        for place in range(1, count + 1):
            if matcher.p == matcher.e:
                return
            token = matcher.predict()
            c = min(token[0], 15)
            if 0 < first_wrong < place:
                is_wrong = self.counters.bit(slot(10, 0) + 2 * c + is_wrong)
            else:
                is_wrong = place == first_wrong
            length, distance = token = self.correction(token, c) if is_wrong else token
            if token == LITERAL:
                yield (matcher.text[matcher.p], ""), None
            else:
                index, extra = (28, "") if length == 258 else _symbol(length, 3, LENGTH_EXTRA_BITS)
                yield (257 + index, extra), _symbol(distance, 1, DISTANCE_EXTRA_BITS)
            matcher.accept(token, is_wrong)

    def correction(self, predicted, c):
        matcher, bit = self.matcher, self.counters.bit
        if predicted != LITERAL and bit(slot(11, c)):
            self.seen.add(("correction", "literal"))
            return LITERAL
        if bit(slot(12, c)):
            self.seen.add(("correction", "in the chain"))
            refused = []
            for distance in islice(matcher.chain(matcher.p), 256):
                if (length := matcher.length_at(matcher.p, distance)) >= 3:
                    best = max(refused, default=0)
                    s = 2 + (distance == predicted[1]) if length > best else int(length == best)
                    if bit(slot(13, s + 4 * min(length, 15) + 64 * len(refused).bit_length())):
                        break
                    refused.append(length)
        else:
            self.seen.add(("correction", "by distance"))
            distance = 1 + 64 * self.number(14, 0) + self.counters.bits(slot(14, 1), 6)
        unused = self.number(15, int(distance == predicted[1]))
        return matcher.length_at(matcher.p, distance) - unused, distance
