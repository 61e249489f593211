"""Sizes beside gzip, xz and the level below, on simulated inputs that are easy to lose on."""

import gzip
import lzma
import random
from itertools import pairwise

import pytest
from helpers.sequences import fasta, mutated, random_bases

import dnacomp


def relatives(ancestor, count, rate, rng):
    """Each is a mutated copy of a recent one."""
    family = [ancestor]
    while len(family) < count:
        family.append(mutated(rng.choice(family[-20:]), rate, rng.random()))
    return family


def records(sequences):
    return b"".join(fasta(bases, b"isolate%d" % number) for number, bases in enumerate(sequences))


def viruses():
    """With trimmed ends, and runs of N where amplicons dropped out."""
    rng, genomes = random.Random(0), []
    for genome in map(bytearray, relatives(random_bases(30_000), 60, 1e-4, rng)):
        for _ in range(rng.choice([0, 1, 4])):
            start = 300 * rng.randrange(98)
            genome[start : start + 250] = b"N" * 250
        genomes.append(genome[rng.choice([0, 54]) : -rng.choice([1, 120])])
    return records(genomes)


def satellite():
    rng = random.Random(1)
    unit = b"".join(mutated(random_bases(171), 0.2, seed) for seed in range(12))
    return fasta(b"".join(relatives(unit, 400, 1e-3, rng)))


def alignment():
    """Rows inherit their gaps, as they do their bases."""
    rng = random.Random(2)
    rows = [bytes(rng.choices(b"ACGT-", [1, 1, 1, 1, 4], k=3000))]
    while len(rows) < 150:
        row = bytearray(mutated(rng.choice(rows), 0.005, rng.random()))
        for _ in range(3):
            start, length = rng.randrange(2980), rng.randint(1, 20)
            row[start : start + length] = b"-" * length
        rows.append(bytes(row))
    return records(rows)


def own_gaps():
    """Each row has its own deletions from one ancestor."""
    rng, rows = random.Random(5), []
    for seed in range(100):
        rows.append(row := bytearray(mutated(random_bases(4000), 0.01, seed)))
        for _ in range(30):
            start, length = rng.randrange(3960), rng.randint(1, 40)
            row[start : start + length] = b"-" * length
    return records(rows)


def genes():
    """Too short and too diverged to share many long exact matches."""
    return records(relatives(random_bases(1500), 300, 0.01, random.Random(3)))


def quality_numbers():
    rng, score, lines = random.Random(4), 40, []
    for number in range(1500):
        lines.append(b">read%d" % number)
        for _ in range(6):
            scores = [
                score := rng.choice([40, 40, 37, 32, 12]) if rng.random() < 0.25 else score
                for _ in range(25)
            ]
            lines.append(b" ".join(b"%d" % each for each in scores))
    return b"\n".join(lines)


@pytest.mark.parametrize("make", [viruses, satellite, alignment, own_gaps, genes])
def test_no_level_is_larger_than_gzip_or_than_the_level_below(make):
    text = make()
    archives = [dnacomp.compress(text, level) for level in range(1, 8)]
    assert all(dnacomp.decompress(archive) == text for archive in archives)
    sizes = [len(gzip.compress(text, 6)), *map(len, archives)]
    assert all(size <= 1.001 * before for before, size in pairwise(sizes)), sizes


@pytest.mark.parametrize("make", [viruses, alignment, own_gaps])
def test_the_default_is_no_larger_than_xz(make):
    text = make()
    assert len(dnacomp.compress(text)) <= len(lzma.compress(text, preset=9))


def test_text_is_no_larger_than_gzip_makes_it():
    text = quality_numbers()
    archive = dnacomp.compress(text)
    assert len(archive) <= len(gzip.compress(text, 6))
    assert dnacomp.decompress(archive) == text


def test_level_2_stores_no_tables_that_do_not_pay():
    text = records(mutated(random_bases(1500), 0.3, seed) for seed in range(150))
    assert len(dnacomp.compress(text, 2)) <= len(dnacomp.compress(text, 1))
