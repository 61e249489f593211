"""Seeded runs and isolates, for the tests of how files are laid out."""

import io
import os
import random
import threading
import zipfile

from helpers.commands import run
from helpers.sequences import fasta, mutated, random_bases

_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def run_of(count, seed=0):
    """The records of R1 and R2, at a coverage of 30."""
    rng, genome = random.Random(seed), random_bases(10 * count + 500, seed)
    mates = [], []
    for number in range(count):
        start = rng.randrange(len(genome) - 450)
        insert = genome[start : start + rng.randrange(300, 450)]
        ends = rng.sample([insert, insert.translate(_COMPLEMENT)[::-1]], 2)
        name = b"A1:1:FLOW%d:1:1101:%d:%d" % (seed, rng.randrange(1000, 32000), 1000 + number)
        for records, end in zip(mates, ends, strict=True):
            records.append((name, end[:150], bytes(rng.choices(b"F:,", (93, 5, 2), k=150))))
    return mates


def isolates(count, length, suffix, seed=0):
    """Related genomes, each followed by a file of this suffix: faa, gff or gbk."""
    rng, genome = random.Random(seed), random_bases(length, seed)
    genes = range(length // 1000)
    proteins = [bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=300)) for _ in genes]
    starts = [1000 * gene + rng.randrange(100) for gene in genes]
    files = {}
    for number in range(count):
        bases = mutated(genome, 0.0002, number)
        files[f"i{seed}_{number}.fna"] = fasta(bases, b"contig%d" % number)
        if suffix == "faa":
            lines = [fasta(protein, b"WP_%09d" % gene) for gene, protein in enumerate(proteins)]
        elif suffix == "gff":
            row = b"contig%d\tx\tCDS\t%d\t%d\t.\t+\t0\tID=cds%d;product=%s\n"
            lines = [b"##gff-version 3\n"]
            lines += (
                row % (number, starts[n], starts[n] + 900, n, proteins[n][:99]) for n in genes
            )
        else:
            row = b'     CDS             %d..%d\n                     /translation="%s"\n'
            lines = [b"LOCUS       contig%d\n" % number]
            lines += (row % (starts[n], starts[n] + 900, proteins[n]) for n in genes)
            lines.append(b"ORIGIN\n")
            for at in range(0, length, 60):
                tens = (bases[start : start + 10].lower() for start in range(at, at + 60, 10))
                lines.append(b"%9d %s\n" % (at + 1, b" ".join(tens)))
        files[f"i{seed}_{number}.{suffix}"] = b"".join(lines)
    return files


def zip_of(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, data in files.items():
            new.writestr(name, data)
    return buffer.getvalue()


def piped(words, data):
    """The output of a command whose standard input cannot seek."""
    read_end, write_end = os.pipe()

    def write():
        with open(write_end, "wb") as pipe:
            pipe.write(data)

    threading.Thread(target=write, daemon=True).start()
    with open(read_end, "rb") as pipe:
        done = run(words, stdin=pipe)
    assert done.status == 0, done.stderr
    return done.stdout
