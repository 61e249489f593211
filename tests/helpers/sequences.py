"""Seeded inputs that many tests share."""

import os
import random
from pathlib import Path

import pytest

LAMBDA_PATH = Path(__file__).parents[1] / "data" / "lambda.fa"
LAMBDA = LAMBDA_PATH.read_bytes()

_BASE_OF_BYTE = bytes(b"ACGT"[byte % 4] for byte in range(256))


def corpus_file(relative):
    """A file of the external test data, such as "classic/humdyst", or a skip."""
    root = os.environ.get("DNACOMP_TEST_DATA")
    if not root:
        pytest.skip("DNACOMP_TEST_DATA is not set")
    return Path(root, relative)


def random_bases(count, seed=0):
    return random.Random(seed).randbytes(count).translate(_BASE_OF_BYTE)


def reverse_complement(bases):
    return bases.translate(bytes.maketrans(b"ACGTacgt", b"TGCAtgca"))[::-1]


def mutated(bases, rate, seed=0):
    """A copy in which about `rate` of the bases are drawn again."""
    rng = random.Random(seed)
    copy = bytearray(bases)
    for _ in range(int(len(copy) * rate)):
        copy[rng.randrange(len(copy))] = rng.choice(b"ACGT")
    return bytes(copy)


def genome(count, seed=0):
    """Random bases mixed with mutated copies from either strand."""
    rng = random.Random(seed)
    bases = bytearray()
    while len(bases) < count:
        length = rng.randint(50, 3000)
        if len(bases) < length or rng.random() < 0.5:
            bases += random_bases(length, rng.random())
        else:
            start = rng.randrange(len(bases) - length + 1)
            copy = mutated(bases[start : start + length], rng.random() / 10, rng.random())
            bases += reverse_complement(copy) if rng.random() < 0.5 else copy
    return bytes(bases[:count])


def fasta(bases, name=b"sequence", width=60, ending=b"\n"):
    lines = [bases[start : start + width] for start in range(0, len(bases), width)]
    return ending.join([b">" + name, *lines, b""])


def fasta_like(seed):
    """A few records with the oddities of real files."""
    rng = random.Random(seed)
    text = bytearray(rng.choice([b"", b"", b"\xef\xbb\xbf", b"; a comment\n", b"\n"]))
    for _ in range(rng.randint(1, 5)):
        residues = bytearray(genome(rng.choice([0, 1, 59, 60, 61, 700, 4000]), rng.random()))
        for _ in range(rng.randint(0, 6)):
            start = rng.randint(0, len(residues))
            span = slice(start, start + rng.choice([1, 2, 40, 300]))
            residues[span] = rng.choice(
                [
                    residues[span].lower(),
                    residues[span].replace(b"T", b"U"),
                    bytes([rng.choice(b"NnRY-*. \n\r>\0")]) * len(residues[span]),
                ]
            )
        name = rng.choice([b"", b"chr1", b"a b\tc ", rng.randbytes(12)])
        ending = rng.choice([b"\n", b"\n", b"\r\n", b"\r", b" \n"])
        text += fasta(bytes(residues), name, rng.choice([1, 60, 70, 10**6]), ending)
    return bytes(text[: len(text) - rng.choice([0, 0, 1, 2])])


def arbitrary_bytes(seed):
    rng = random.Random(seed)
    alphabet = rng.choice([range(256), b"ACGT", b"ACGTN\n>", b"acgtuACGTU\r\n ", b"A", b"\0\n"])
    return bytes(rng.choices(alphabet, k=rng.choice([1, 2, 3, 31, 32, 33, 100, 1000, 5000])))
