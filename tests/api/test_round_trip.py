"""Whatever goes in comes back, and never much larger."""

import array
import random

import numpy
import pytest
from helpers.sequences import LAMBDA, arbitrary_bytes, fasta, fasta_like, genome, random_bases

import dnacomp

LEVELS = range(1, 10)
OVERHEAD = 32


@pytest.mark.parametrize("make", [arbitrary_bytes, fasta_like])
@pytest.mark.parametrize("level", LEVELS)
def test_seeded_inputs_come_back(make, level):
    for seed in range(300 if level == 5 else 12):
        data = make(seed + 1000 * level)
        archive = dnacomp.compress(data, level)
        assert dnacomp.decompress(archive) == data, seed
        assert len(archive) <= len(data) + OVERHEAD, seed


def test_blocks_may_be_cut_anywhere():
    data = b"".join(fasta_like(seed) for seed in range(20))
    for block_size in (1024, 1031, 5000):
        archive = dnacomp.compress(data, block_size=block_size)
        assert dnacomp.info(archive).blocks >= len(data) // block_size
        assert dnacomp.decompress(archive) == data


def test_every_length_of_a_short_sequence_comes_back():
    bases = b"ACGGT" * 30 + genome(450)
    for length in range(len(bases)):
        assert dnacomp.decompress(dnacomp.compress(bases[:length])) == bases[:length]


def test_each_kind_of_data_goes_to_its_own_codec():
    prose = b"It has not escaped our notice. " * 500
    noise = random.Random(0).randbytes(20_000)
    for data, method in [(LAMBDA, "copy"), (prose, "zstd"), (noise, "stored")]:
        assert dnacomp.info(dnacomp.compress(data)).methods == {method: 1}


def test_a_one_record_file_has_about_forty_bytes_of_overhead():
    streams = dnacomp.info(dnacomp.compress(LAMBDA)).streams
    assert streams["container"] <= 40
    assert streams["layout"] <= 8


def test_runs_of_n_and_lower_case_cost_a_few_bytes():
    bases = genome(30_000)
    odd = bases[:9000] + b"N" * 50_000 + bases[9000:20_000].lower() + b"RY" + bases[20_000:]
    assert len(dnacomp.compress(fasta(odd))) <= len(dnacomp.compress(fasta(bases))) + 30


def test_archives_in_a_row_give_their_contents_in_a_row():
    parts = [LAMBDA, b"", b"text", fasta_like(1)]
    assert dnacomp.decompress(b"".join(map(dnacomp.compress, parts))) == b"".join(parts)


@pytest.mark.parametrize(
    "wrap",
    [
        bytearray,
        memoryview,
        lambda data: array.array("I", data),
        lambda data: numpy.frombuffer(data, "S1").reshape(4, -1),
        lambda data: numpy.repeat(numpy.frombuffer(data, "u1"), 2)[::2],
    ],
)
def test_any_bytes_like_object_is_accepted(wrap):
    data = random_bases(1000)
    assert dnacomp.compress(wrap(data)) == dnacomp.compress(data)
