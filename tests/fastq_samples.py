"""Seeded FASTQ that the tests share."""

import random

from sequences import genome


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
