"""Real runs, and kinds of reads that need a way of their own."""

import gzip
import lzma
import random
from itertools import pairwise

import pytest
from helpers.deep_samples import GENOME, long_reads, pairs, use_small_blocks
from helpers.fastq_samples import fastq
from helpers.sequences import corpus_file, mutated

import dnacomp
from dnacomp._write.reads import encoder


def as_fasta(records):
    return b"".join(b">%s\n%s\n" % (name, bases) for name, bases, _ in records)


def round_trip(text, level=5):
    archive = dnacomp.compress(text, level)
    assert dnacomp.decompress(archive) == text
    return archive


def real_run(*names):
    """Several files are interleaved."""
    texts = (gzip.decompress(corpus_file(f"reads/{name}.fastq.gz").read_bytes()) for name in names)
    files = [text.splitlines(keepends=True) for text in texts]
    starts = range(0, len(files[0]), 4)
    return b"".join(line for start in starts for file in files for line in file[start : start + 4])


@pytest.mark.parametrize(
    ("names", "most_at_default"),
    [
        (["hifi16s/reads"], 268_000),
        (["tenx/gex_S5_L001_R1_001", "tenx/gex_S5_L001_R2_001"], 297_000),
        pytest.param(["sars2/control_R1", "sars2/control_R2"], 950_000, marks=pytest.mark.slow),
    ],
    ids=["hifi16s", "tenx", "sars2"],
)
def test_no_level_loses_to_the_level_below_on_a_real_run(names, most_at_default):
    text = real_run(*names)
    sizes = [len(round_trip(text, level)) for level in range(1, 7)]
    assert all(size <= 1.001 * before for before, size in pairwise(sizes)), sizes
    assert sizes[4] <= most_at_default


def test_amplicons_of_many_strains_are_copied_and_a_genome_is_placed(monkeypatch):
    monkeypatch.setattr(encoder, "_MAX_SMALL_BYTES", 0)
    rng = random.Random(0)
    strains = [mutated(GENOME[:1500], 0.05, seed) for seed in range(12)]
    amplicons = [(b"r%d" % n, rng.choice(strains), b"~" * 1500) for n in range(200)]
    for records, method in ((amplicons, "copy"), (pairs(2000), "placed")):
        assert [*dnacomp.info(round_trip(fastq(records))).methods] == [method]


def test_accurate_long_reads_gain_by_a_single_overlap(monkeypatch):
    monkeypatch.setattr(encoder, "_MAX_SMALL_BYTES", 0)
    text = fastq(long_reads(10, length=4000, errors=0.002))
    placed, copied = (dnacomp.info(round_trip(text, level)).streams["bases"] for level in (5, 3))
    assert placed < 1.05 * copied


def test_long_arrays_in_names_take_less_than_with_xz():
    rng = random.Random(1)

    def tag(name, count):
        return b"\t%s:B:C" % name + b"".join(b",%d" % rng.expovariate(0.05) for _ in range(count))

    records = long_reads(8, length=3000, errors=0.002)
    text = fastq(
        (name + b"".join(tag(each, len(bases)) for each in (b"fi", b"fp", b"ri")), bases, qualities)
        for name, bases, qualities in records
    )
    archive = round_trip(text)
    assert dnacomp.info(archive).streams["qualities"] > 0
    assert len(archive) < 0.95 * len(lzma.compress(text, preset=9))


def test_reads_as_fasta_are_no_larger_than_as_fastq_and_keep_their_regions(monkeypatch, tmp_path):
    use_small_blocks(monkeypatch)
    records = [(name.replace(b" ", b"/"), *rest) for name, *rest in pairs(1500, scores=b"I")]
    archive = round_trip(as_fasta(records))
    assert "placed" in dnacomp.info(archive).methods
    assert len(archive) <= len(dnacomp.compress(fastq(records)))
    (path := tmp_path / "reads.dnac").write_bytes(archive)
    with dnacomp.Archive(path) as opened:
        assert len(opened.names) == len(records)
        for name, bases, _ in records[::499]:
            assert opened.fetch(name.decode(), 5, 60) == bases[5:60].decode()


def test_mates_as_fasta_are_paired_and_keep_their_regions(tmp_path):
    records, sizes = pairs(1500, scores=b"I"), []
    for form in (fastq, as_fasta):
        files = [tmp_path / f"{form.__name__}_R{mate}" for mate in (1, 2)]
        for mate, file in enumerate(files):
            file.write_bytes(form(records[mate::2]))
        with dnacomp.Collection(path := tmp_path / f"{form.__name__}.dnac", "w") as run:
            run.add(*files)
        sizes.append(path.stat().st_size)
    assert sizes[1] <= 1.01 * sizes[0]
    with dnacomp.Collection(path) as run:
        assert [run.read(name) for name in run.names] == [file.read_bytes() for file in files]
        assert run[run.names[1]].fetch("run0.7", 0, 100) == records[15][1].decode()


def test_damaged_mates_as_fasta_are_salvaged_in_step(monkeypatch, tmp_path, cli):
    use_small_blocks(monkeypatch)
    records, files = pairs(1500), [tmp_path / f"s_R{mate}.fa" for mate in (1, 2)]
    for mate, file in enumerate(files):
        file.write_bytes(as_fasta(records[mate::2]))
    with dnacomp.Collection(path := tmp_path / "run.dnac", "w", recovery=0) as run:
        run.add(*files)
    assert b"FAST" in cli("reads", path, status=1).stderr
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) * 3 // 4] ^= 1
    path.write_bytes(damaged)
    cli("extract", "--salvage", path, "-C", "out", status=1)
    first, second = (file.read_bytes().split()[::3] for file in sorted(tmp_path.glob("out/*")))
    assert first == second
    assert 1000 < len(first) < 1500
