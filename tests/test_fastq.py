import gzip
import os
import random

import pytest
from fastq_samples import fastq, reads
from sequences import fasta, random_bases

import dnacomp

READS = reads(600)
FASTQ = fastq(READS)


def stream_sizes(text, level, **options):
    archive = dnacomp.compress(text, level, **options)
    assert dnacomp.decompress(archive) == text
    return dnacomp.info(archive).streams


@pytest.mark.parametrize("level", [1, 2, 3, 5, 7])
def test_reads_are_split_and_beat_gzip(level):
    sizes = stream_sizes(FASTQ, level)
    assert {"names", "bases", "qualities"} <= sizes.keys()
    assert sum(sizes.values()) < 0.85 * len(gzip.compress(FASTQ))


def test_the_models_of_level_5_beat_the_quick_coders():
    quick, modelled = (stream_sizes(FASTQ, level, method="pack") for level in (1, 5))
    assert modelled["names"] < 0.9 * quick["names"]
    assert modelled["qualities"] < quick["qualities"]


@pytest.mark.parametrize("level", [1, 5])
@pytest.mark.parametrize("length", [100, 3000])
def test_blocks_may_be_shorter_than_reads(level, length):
    stream_sizes(fastq(reads(12_000 // length, length)), level, block_size=1024)


@pytest.mark.parametrize("level", [1, 5])
def test_repeated_lines_of_qualities_cost_little(level):
    rng = random.Random(1)
    lines = [bytes(rng.choices(range(35, 75), k=100)) for _ in range(20)]
    text = fastq((name, bases, rng.choice(lines)) for name, bases, _ in READS)
    assert stream_sizes(text, level, method="pack")["qualities"] < 4000


def test_counted_names_and_similar_lengths_of_fasta_are_modelled():
    rng = random.Random(2)
    records = (fasta(random_bases(rng.randint(64, 95), n), b"seq%06d" % n) for n in range(2000))
    sizes = stream_sizes(b"".join(records), 5, method="pack")
    assert sizes["names"] < 60
    assert sizes["layout"] < 1.1 * 2000 * 5 / 8


@pytest.mark.parametrize("level", [5, 7])
def test_the_portable_path_writes_the_same_archive(cli, level):
    text = fastq((name, bases, name[-20:] * 5) for name, bases, _ in READS[:100]) + FASTQ[:40_000]
    words = ("compress", f"-{level}", "--method", "pack")
    portable = cli(*words, stdin=text, env=os.environ | {"DNACOMP_SIMD": "off"}).stdout
    assert portable == dnacomp.compress(text, level, method="pack")
