import io
import os
import random

import pytest
from helpers.archives import forged, frames
from helpers.sequences import (
    LAMBDA,
    arbitrary_bytes,
    fasta,
    fasta_like,
    genome,
    mutated,
    random_bases,
)

import dnacomp
from dnacomp._format.frames import Kind

LEVELS = [1, 2, 3, 4]
SKEWED = (
    random.Random(0).randbytes(500_000).translate(bytes(b"AAATTTCG"[n % 8] for n in range(256)))
)
MIXED = fasta(genome(400_000), b"a") + fasta(SKEWED, b"b", 70, b"\r\n")


@pytest.mark.parametrize("level", LEVELS)
def test_anything_round_trips(level):
    texts = [b"", LAMBDA, MIXED, b"A" * 70_000, b"AAGT" * 9000, *map(random_bases, range(1, 50))]
    for text in [*texts, *map(fasta_like, range(40)), *map(arbitrary_bytes, range(20))]:
        assert dnacomp.decompress(dnacomp.compress(text, level)) == text
    for text in map(fasta_like, range(10)):
        assert dnacomp.decompress(dnacomp.compress(text, level, block_size=1024)) == text


@pytest.mark.parametrize("level", LEVELS)
def test_threads_cpu_path_and_writes_do_not_change_the_bytes(level, cli):
    blob = dnacomp.compress(MIXED, level, threads=1)
    assert dnacomp.compress(MIXED, level, threads=3) == blob
    portable = {"env": {**os.environ, "DNACOMP_SIMD": "off"}}
    assert cli("compress", f"-{level}", stdin=MIXED, **portable).stdout == blob
    assert cli("decompress", stdin=blob, **portable).stdout == MIXED


def test_several_batches_do_not_depend_on_how_they_arrive():
    text = MIXED * 10
    blob, out = dnacomp.compress(text, 1), io.BytesIO()
    rng, rest = random.Random(0), memoryview(text)
    with dnacomp.open(out, "wb", 1, threads=1) as file:
        while piece := rest[: rng.choice([7, 70_000, 900_000])]:
            if rng.random() < 0.5:
                file.write(piece)
            else:
                file.write(reused := bytearray(piece))
                reused[:] = bytes(len(piece))
            rest = rest[len(piece) :]
    assert out.getvalue() == blob
    assert dnacomp.decompress(blob + blob, threads=3) == text + text


def test_each_level_finds_what_it_is_for():
    def bits(bases, level):
        return dnacomp.info(dnacomp.compress(bases, level)).bits_per_base

    strain = random_bases(60_000)
    codons = b"".join(random.Random(0).choices([b"GCT", b"GAA", b"GTC", b"ATG"], k=100_000))
    assert bits(random_bases(100_000), 1) < 2.003
    assert bits(SKEWED, 1) < 1.84
    assert bits(strain * 3, 1) < 0.7
    assert bits(b"ACGT" * 200_001 + b"A", 1) < 0.01
    assert bits(codons, 2) < 0.69
    assert bits(strain + mutated(strain, 0.05), 3) < 1.17


def test_small_blocks_share_tables_and_need_them():
    blob = dnacomp.compress(SKEWED, 2)
    assert dnacomp.info(blob).methods == {"copy": 3}
    for text in (LAMBDA, random_bases(400_000)):
        assert "tables" not in dnacomp.info(dnacomp.compress(text, 2)).streams
    kept = [(kind, body) for kind, body in frames(blob) if kind is not Kind.TABLES]
    assert len(kept) == len(frames(blob)) - 1
    with pytest.raises(dnacomp.CorruptError, match="tables"):
        dnacomp.decompress(forged(kept))


@pytest.mark.filterwarnings("ignore:duplicate")
@pytest.mark.parametrize("level", [1, 2, 3])
def test_damage_behind_the_frame_checksums_is_an_error_or_harmless(level):
    text = fasta(genome(5000), b"a") + fasta(SKEWED[:9000], b"b")
    blob = dnacomp.compress(text, level, block_size=5000)
    rng, refused = random.Random(level), 0
    for _ in range(500):
        parts = [(kind, bytearray(body)) for kind, body in frames(blob)]
        _, body = rng.choice(parts)
        body[rng.randrange(len(body)) >> rng.randrange(5)] = rng.randrange(256)
        damaged = forged(parts)
        try:
            assert dnacomp.decompress(damaged) == text
            archive = dnacomp.Archive(damaged)
            assert set("".join(map(archive.fetch, archive.names))) <= set("ACGT")
        except dnacomp.Error:
            refused += 1
    assert refused > 300
