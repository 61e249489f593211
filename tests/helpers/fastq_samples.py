"""Seeded FASTQ that the tests share."""

import random

from helpers.sequences import genome


def reads(count, length=100, seed=0):
    """(name, bases, qualities) as a sequencer writes them: overlapping, with falling quality."""
    rng = random.Random(seed)
    source = genome(40 * count + length, seed)
    records, row = [], 1000
    for _ in range(count):
        start = rng.randrange(len(source) - length + 1)
        row += rng.randrange(5)
        name = b"M1:7:FLOWCELL:1:1101:%d:%d 1:N:0:ACGTAC" % (rng.randrange(30000), row)
        good = rng.randrange(length + 1)
        qualities = rng.choices(b"IIIIHGF", k=good) + rng.choices(b"IF@;5+#", k=length - good)
        records.append((name, source[start : start + length], bytes(qualities)))
    return records


def fastq(records):
    return b"".join(b"@%s\n%s\n+\n%s\n" % record for record in records)


def mates(count, lengths=(100, 100), seed=0):
    """Interleaved groups of reads. Each mate has its own qualities; no-calls get the lowest."""
    rng = random.Random(seed)
    records = []
    for name, bases, _ in reads(count, sum(lengths), seed):
        for mate, length in enumerate(lengths):
            own, bases = bytearray(bases[:length]), bases[length:]
            qualities = bytearray(rng.choices(b"FA<72-"[mate : mate + 2], k=length))
            if rng.random() < 0.2:
                place = rng.randrange(length)
                own[place], qualities[place] = ord("N"), ord("#")
            records.append((name.replace(b" 1:", b" %d:" % (mate + 1)), own, qualities))
    return records


def scores(count, seed=0):
    """Qualities as numbers, which hold for a while and then change."""
    rng = random.Random(seed)
    found = [40]
    while len(found) < count:
        found.append(
            rng.choice([40, 40, 37, 32, 27, 22, 12, 8]) if rng.random() < 0.25 else found[-1]
        )
    return b" ".join(b"%d" % score for score in found)
