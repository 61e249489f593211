"""Seeded runs of reads that overlap, as (name, bases, qualities) with mates in turn."""

import random

from dnacomp._write import route
from helpers.sequences import mutated, random_bases, reverse_complement

BINNED = b"F" * 18 + b"::,"
UNBINNED = b"IIIIIIHHHGGFEDA?;5+"
ADAPTER = b"AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"

GENOME = random_bases(20_000, seed=1)

_usual_limits = route._assembly


def use_small_blocks(monkeypatch, block_size=64 << 10, **limits):
    """Small runs then have many blocks, as large ones do."""

    def small_limits(level, options):
        return _usual_limits(level, options)._replace(block_size=block_size, **limits)

    monkeypatch.setattr(route, "_assembly", small_limits)
    monkeypatch.setattr(route, "_PROBE_BYTES", block_size)


def pairs(count, source=GENOME, *, insert=300, errors=0.002, scores=BINNED, starts=None, seed=0):
    """Reads of 100 bases, which run into an adapter if the insert is shorter.

    With `starts`, fragments begin only there and have one length, as amplicons do.
    """
    rng = random.Random(seed)
    to_score = bytes(scores[byte % len(scores)] for byte in range(256))
    records = []
    for number in range(count):
        length = insert if starts else round(rng.gauss(insert, insert / 10))
        start = rng.choice(starts) if starts else rng.randrange(len(source) - length)
        fragment = source[start : start + length]
        strands = [fragment, reverse_complement(fragment)]
        rng.shuffle(strands)
        for mate, strand in enumerate(strands, 1):
            bases = bytearray((strand + ADAPTER).ljust(100, b"G")[:100])
            for _ in range(int(100 * errors + rng.random())):
                bases[rng.randrange(100)] = rng.choice(b"ACGTN")
            name = b"run%d.%d %d:N:0:1" % (seed, number, mate)
            records.append((name, bytes(bases), rng.randbytes(100).translate(to_score)))
    return records


def with_indels(bases, rate, rng):
    """A copy in which about `rate` of the bases are replaced by none, one or two others."""
    copy = bytearray(bases)
    for _ in range(int(len(bases) * rate + rng.random())):
        at = rng.randrange(len(copy) + 1)
        copy[at : at + 1] = rng.choices(b"ACGT", k=rng.randrange(3))
    return bytes(copy)


def long_reads(count, source=GENOME, *, length=3000, errors=0.08, seed=0):
    rng = random.Random(seed)
    records = []
    for number in range(count):
        start = rng.randrange(len(source) - length)
        bases = with_indels(source[start : start + length], errors, rng)
        bases = reverse_complement(bases) if rng.random() < 0.5 else bases
        records.append((b"long%d" % number, bases, bytes(rng.choices(UNBINNED, k=len(bases)))))
    return records


def odd_reads(count, source=GENOME, seed=0):
    """Reads of any length and letters, made of up to three pieces of `source`."""
    rng = random.Random(seed)
    scores = rng.choice([BINNED, UNBINNED, b"I", bytes(range(33, 127))])
    longest = rng.choice([40, 150, 150, 1500])
    records = []
    for number in range(count):
        bases = bytearray()
        for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 3])):
            start = rng.randrange(len(source))
            piece = source[start : start + rng.randint(1, longest)]
            piece = with_indels(mutated(piece, 0.01, number), rng.choice([0, 0, 0.02]), rng)
            bases += rng.choice([piece, reverse_complement(piece)])
        if bases and rng.random() < 0.3:
            span = slice(start := rng.randrange(len(bases)), start + rng.choice([1, 3, 50, 5000]))
            letter = bytes([rng.choice(b"Nn.RY-=\xff")])
            part = bases[span]
            bases[span] = rng.choice([part.lower(), part.replace(b"T", b"U"), letter * len(part)])
        records.append((b"odd%d" % number, bytes(bases), bytes(rng.choices(scores, k=len(bases)))))
    return records
