import gzip
import os
import random

import pytest
from helpers.fastq_samples import fastq, mates, reads, scores
from helpers.sequences import fasta, random_bases
from specification import frames

import dnacomp
from dnacomp._format.streams import Coding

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


def codings(archive):
    blocks = [
        frames.parse_block(f)
        for f in next(frames.archives(archive))
        if f.kind in frames.BLOCK_KINDS
    ]
    return {coding for block in blocks for coding, _ in block.streams.values()}


MANY_READS = fastq(reads(5000, 60))


def test_many_reads_get_the_fast_models_at_the_default_and_lose_little():
    archive = dnacomp.compress(MANY_READS, method="pack")
    assert codings(archive) >= {Coding.QUALITY_TREE, Coding.NAME_COLUMNS, Coding.REPEATED_NUMBERS}
    assert not codings(archive) & {Coding.QUALITIES, Coding.NAMES, Coding.NUMBERS}
    fast, mixed = (stream_sizes(MANY_READS, level, method="pack") for level in (5, 6))
    for stream in ("names", "qualities"):
        assert mixed[stream] <= fast[stream] < 1.05 * mixed[stream]


def test_the_tree_is_the_same_on_the_portable_path(cli):
    portable = os.environ | {"DNACOMP_SIMD": "off"}
    archive = cli("compress", "--method", "pack", stdin=MANY_READS, env=portable).stdout
    assert archive == dnacomp.compress(MANY_READS, method="pack")
    assert cli("decompress", stdin=archive, env=portable).stdout == MANY_READS


@pytest.mark.parametrize("level", [5, 7])
@pytest.mark.parametrize("lengths", [(70, 70), (70, 70, 8), (70, 8, 8, 70)], ids=len)
def test_interleaved_mates_share_their_name_and_keep_their_own_qualities(level, lengths):
    records = mates(2000, lengths)
    together = stream_sizes(fastq(records), level, method="pack")
    first = stream_sizes(fastq(records[:: len(lengths)]), level, method="pack")
    assert together["names"] < 1.1 * first["names"]
    assert together["layout"] < 60
    # Given its mate and the no-calls, each quality is one bit.
    assert together["qualities"] < 1.02 * 2000 * sum(lengths) / 8


def test_qualities_written_as_numbers_get_the_fast_model_of_text():
    text = fastq((name, bases, scores(100, n)) for n, (name, bases, _) in enumerate(READS))
    archive = dnacomp.compress(text)
    assert Coding.TEXT in codings(archive)
    assert len(archive) < 0.7 * len(gzip.compress(text, 6))
    assert dnacomp.decompress(archive) == text


@pytest.mark.parametrize("count", [3, 30, 300, 1500])
def test_a_file_of_scores_is_smaller_than_gzip_makes_it(count):
    text = b"".join(b">read%d\n%s\n" % (number, scores(150, number)) for number in range(count))
    archive = dnacomp.compress(text)
    assert len(archive) <= len(gzip.compress(text, 6))
    assert dnacomp.decompress(archive) == text
