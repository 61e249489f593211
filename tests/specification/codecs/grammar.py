"""Codecs 28 and 32: docs/format/grammar.md."""

from ..fields import Fields
from ..range_coder import RangeDecoder

SIMPLE, LZ77, MARKER = range(3)
OTHER_TUPLE, MARK, FIRST_SYMBOL = 2, 3, 4


class _Tokens:
    def __init__(self, data, stream, complements):
        self.coder = RangeDecoder(data)
        self.complements = complements
        tuples = 0 if stream == SIMPLE else 10
        marks = 0 if stream == LZ77 else 10
        self.frequencies = [tuples, tuples * complements, tuples, marks, 10, 10, 10, 10]

    def add_rule(self):
        self.frequencies += [8, 2 * self.complements]

    def entry(self):
        entry = self.coder.symbol(self.frequencies)
        self.frequencies[entry] += 10
        return entry

    def field(self, bits):
        value = 0
        while piece := min(bits, 16):
            value = (value << piece) + self.coder.choice(2**piece)
            bits -= piece
        return value

    def gamma(self):
        zeros = 0
        while not self.field(1):
            zeros += 1
        return 2**zeros + self.field(zeros) - 1

    def bounded(self, count):
        bits = count.bit_length() - 1
        short = 2 ** (bits + 1) - count
        value = self.field(bits)
        return value if value < short else 2 * value + self.field(1) - short

    def length_and_complement(self, entry, shortest):
        if entry != OTHER_TUPLE:
            return 2, entry
        return shortest + self.gamma(), self.field(1) if self.complements else 0


class _Mark:
    """Knows the rule in which it now stands."""

    def __init__(self, rule):
        self.rule = rule


def _read_simple(tokens, count):
    rules = [[]]
    for _ in range(count):
        entry = tokens.entry()
        if entry == MARK:
            rules.append([])
        else:
            rules[-1].append(entry - FIRST_SYMBOL)
    return rules


def _make_rule(tokens, rules, source, span, complement):
    symbol = 2 * len(rules) + 2
    rules.append(source[span])
    source[span] = [symbol]
    rules[0].append(symbol + complement)
    tokens.add_rule()


def _read_lz77(tokens, count):
    rules = [[]]
    for _ in range(count):
        entry = tokens.entry()
        if entry >= FIRST_SYMBOL:
            rules[0].append(entry - FIRST_SYMBOL)
            continue
        elsewhere = entry == OTHER_TUPLE and tokens.field(1)
        source = rules[1 + tokens.bounded(len(rules) - 1) if elsewhere else 0]
        length, complement = tokens.length_and_complement(entry, 2)
        offset = tokens.bounded(len(source) - length + 1)
        _make_rule(tokens, rules, source, slice(offset, offset + length), complement)
    return rules


def _read_marker(tokens, count):
    rules, unused = [[]], []
    for _ in range(count):
        entry = tokens.entry()
        if entry >= FIRST_SYMBOL:
            rules[0].append(entry - FIRST_SYMBOL)
        elif entry == MARK:
            unused.append(_Mark(rules[0]))
            rules[0].append(unused[-1])
        else:
            length, complement = tokens.length_and_complement(entry, 3)
            mark = unused.pop(tokens.bounded(len(unused)))
            start = end = mark.rule.index(mark)
            del mark.rule[start]
            while length:
                length -= not isinstance(mark.rule[end], _Mark)
                end += 1
            _make_rule(tokens, rules, mark.rule, slice(start, end), complement)
            for moved in rules[-1]:
                if isinstance(moved, _Mark):
                    moved.rule = rules[-1]
    assert not unused
    return rules


def _expand(rules):
    bases, pending = [], rules[0][::-1]
    while pending:
        symbol = pending.pop()
        if symbol < 4:
            bases.append(symbol)
        elif symbol % 2:
            pending += [3 - part if part < 4 else part ^ 1 for part in rules[symbol // 2 - 1]]
        else:
            pending += reversed(rules[symbol // 2 - 1])
    return bases


def decode(payload, count):
    fields = Fields(payload)
    complements, stream = divmod(fields.byte(), 4)
    rule_count, token_count = fields.number(), fields.number()
    tokens = _Tokens(fields.rest(), stream, complements)
    if stream == SIMPLE:
        for _ in range(rule_count):
            tokens.add_rule()
    rules = (_read_simple, _read_lz77, _read_marker)[stream](tokens, token_count)
    assert len(rules) == 1 + rule_count
    return _expand(rules)
