"""Reads that overlap are assembled into contigs, and coded as places on those or on a reference."""

import gzip
import io
import os
import random
from functools import cache
from pathlib import Path

import pytest
from helpers.archives import flipped, forged, frames
from helpers.collection_samples import ok, write_files
from helpers.deep_samples import (
    GENOME,
    UNBINNED,
    long_reads,
    odd_reads,
    pairs,
    use_small_blocks,
    with_indels,
)
from helpers.fastq_samples import fastq
from helpers.sequences import fasta, mutated, random_bases

import dnacomp
from dnacomp._format.frames import Kind
from dnacomp._io.source import MemorySource
from dnacomp._read.blocks import block_memory
from dnacomp._read.contigs import Contigs
from dnacomp._read.state import read_steps
from dnacomp._varint import Cursor
from dnacomp._write.reads import encoder

RECORDS = pairs(2000)
RUN = fastq(RECORDS)
OTHER_GENOME = random_bases(20_000, seed=2)


@pytest.fixture
def small_blocks(monkeypatch):
    use_small_blocks(monkeypatch)


def round_trip(text, level=5, **options):
    archive = dnacomp.compress(text, level, **options)
    assert dnacomp.decompress(archive, reference=options.get("reference")) == text
    return archive


def bits_per_base(archive):
    info = dnacomp.info(archive)
    return 8 * info.streams["bases"] / info.bases


def kinds(archive):
    return [kind for kind, _ in frames(archive)]


def contig_lengths(archive):
    cursors = (Cursor(memoryview(body)) for kind, body in frames(archive) if kind is Kind.CONTIGS)
    return [[cursor.number() for _ in range(3)][-1] for cursor in cursors]


def indels():
    rng = random.Random(0)
    return [
        (name, changed := with_indels(bases, 0.003, rng)[:100], qualities[: len(changed)])
        for name, bases, qualities in RECORDS
    ]


def trimmed():
    ends = random.Random(0).choices(range(10, 101), k=len(RECORDS))
    return [(n, b[:end], q[:end]) for (n, b, q), end in zip(RECORDS, ends, strict=True)]


def small_rnas():
    starts = random.Random(0).choices(range(0, 5000, 100), k=8000)
    return [(b"r", GENOME[start : start + 22], b"F" * 22) for start in starts]


# With the most bits that a base may take. The genome alone takes 0.1 in the first seven.
RUNS = {
    "binned": (lambda: RECORDS, 0.27),
    "unbinned": (lambda: pairs(2000, scores=UNBINNED), 0.27),
    "single": (lambda: pairs(4000)[::2], 0.32),
    "errors": (lambda: pairs(2000, errors=0.02), 0.45),
    "indels": (indels, 0.35),
    "adapters": (lambda: pairs(2000, insert=80), 0.32),
    "duplicates": (lambda: RECORDS[:2000] * 2, 0.25),
    "trimmed": (trimmed, 0.6),
    "amplicons": (lambda: pairs(2000, starts=range(0, 19_000, 1000)), 0.15),
    "small RNA": (small_rnas, 0.5),
    "long": (lambda: long_reads(130), 0.95),
}


@cache
def text_of(run):
    return fastq(RUNS[run][0]())


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("run", RUNS)
def test_all_blocks_share_one_copy_of_the_genome(run):
    archive = round_trip(text_of(run))
    assert kinds(archive).count(Kind.PLACED) > 3
    # Reads with indels and the first adapters leave some contigs that are of little use.
    assert sum(contig_lengths(archive)) < (3 if run in ("indels", "adapters") else 1.3) * len(
        GENOME
    )
    assert bits_per_base(archive) < RUNS[run][1]


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(40))
def test_reads_of_any_length_and_letters_come_back(seed):
    rng = random.Random(seed)
    source = rng.choice([GENOME[:3000], GENOME[:40], b"ACGTAC" * 300, b"A" * 500])
    text = fastq(odd_reads(rng.choice([30, 500]), source, seed))
    text = rng.choice([text, text.replace(b"\n", b"\r\n"), text[:-9], b"A title\n" + text])
    reference = fasta(source[: rng.randint(30, 3000)]) if seed % 3 == 0 else None
    round_trip(text, rng.choice([4, 5, 5, 6]), reference=reference)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("place", [0, 1, 2])
def test_other_data_may_lie_before_among_or_after_the_reads(place):
    pieces = [fastq(RECORDS[:20]), fastq(RECORDS[20:1000]), RUN]
    pieces.insert(place + 1, random.Random(0).randbytes(150_000) + fasta(OTHER_GENOME * 7))
    assert len(round_trip(b"".join(pieces))) < 300_000


def test_each_level_is_smaller_than_the_one_before():
    text = fastq(pairs(2000, mutated(GENOME, 0.01), scores=UNBINNED))
    archives = {level: round_trip(text, level) for level in (3, 4, 5, 6)}
    sizes = [len(archive) for archive in archives.values()]
    assert sizes == sorted(sizes, reverse=True)
    assert [level for level in archives if Kind.PLACED in kinds(archives[level])] == [4, 5, 6]


def test_the_highest_levels_use_contigs_for_long_reads_only_if_they_pay(monkeypatch):
    monkeypatch.setattr(encoder, "_MAX_SMALL_BYTES", 0)
    shallow = fastq(long_reads(40, GENOME[:6000], length=1000, errors=0.2))
    assert Kind.CONTIGS in kinds(round_trip(shallow, 7))
    assert len(round_trip(shallow, 8)) <= len(round_trip(shallow, 8, block_size=1 << 20))
    assert Kind.CONTIGS not in kinds(round_trip(shallow, 8))


@pytest.mark.parametrize("options", [{"block_size": 1 << 20}, {"history": 0}, {"method": "copy"}])
def test_options_that_ask_for_plain_blocks_get_them(options):
    assert kinds(round_trip(RUN, **options)) == [Kind.READS, Kind.END]


@pytest.mark.usefixtures("small_blocks")
def test_reads_that_do_not_overlap_cost_no_more_than_their_bases():
    archive = round_trip(fastq(pairs(1500, random_bases(20_000_000))))
    assert bits_per_base(archive) < 2.02


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("first", ["another sample", "barcodes"])
def test_a_new_genome_late_in_the_file_gets_contigs_too(first):
    before = pairs(2000, OTHER_GENOME[:3000], seed=1)
    if first == "barcodes":
        before = [(name, bases[:28], qualities[:28]) for name, bases, qualities in before]
    archive = round_trip(fastq(before) + RUN)
    assert 0.9 * len(GENOME) < contig_lengths(archive)[-1] < 1.3 * len(GENOME)
    assert kinds(archive)[::-1].index(Kind.CONTIGS) < kinds(archive).count(Kind.PLACED)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("level", [1, 5, 6])
def test_only_what_the_reference_lacks_is_assembled(level):
    archive = round_trip(RUN, level, reference=fasta(GENOME[:15_000]))
    assert 4000 < sum(contig_lengths(archive)) < 7000
    assert bits_per_base(archive) < bits_per_base(dnacomp.compress(RUN)) - 0.05
    for wrong in (None, fasta(OTHER_GENOME[:15_000])):
        with pytest.raises(dnacomp.Error, match="reference"):
            dnacomp.decompress(archive, reference=wrong)


@pytest.mark.usefixtures("small_blocks")
def test_history_bounds_the_contigs():
    assert sum(contig_lengths(round_trip(RUN, history=5001))) == 5000
    archive = round_trip(RUN, history=0, reference=fasta(GENOME[:15_000]))
    assert not contig_lengths(archive)
    assert bits_per_base(archive) < 0.7


def test_too_little_memory_costs_size_only(monkeypatch):
    text = fastq(pairs(5000, random_bases(400_000)))
    use_small_blocks(monkeypatch, block_size=400_000)
    roomy = round_trip(text)
    use_small_blocks(monkeypatch, block_size=400_000, memory=1_100_000)
    tight = round_trip(text)
    assert 0 < sum(contig_lengths(tight)) < 0.9 * sum(contig_lengths(roomy))
    assert bits_per_base(roomy) < bits_per_base(tight) < 2


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("run", ["adapters", "long"])
def test_threads_and_the_sizes_of_writes_change_nothing(run):
    text, file = text_of(run), io.BytesIO()
    with dnacomp.open(file, "wb", threads=5) as writer:
        for start in range(0, len(text), 9973):
            writer.write(text[start : start + 9973])
    assert file.getvalue() == dnacomp.compress(text, threads=1)
    assert dnacomp.decompress(file.getvalue(), threads=5) == text


def test_the_portable_path_agrees(cli, tmp_path):
    runs = {run: text_of(run) for run in ("adapters", "indels", "long")}
    write_files(runs, tmp_path)
    portable = {**os.environ, "DNACOMP_SIMD": "off"}
    archives = cli("compress", "-c", *runs, env=portable).stdout
    assert archives == b"".join(map(dnacomp.compress, runs.values()))
    assert kinds(archives).count(Kind.PLACED) == len(runs)
    assert cli("cat", stdin=archives, env=portable).stdout == b"".join(runs.values())


def test_a_pipe_and_gzip_give_the_archive_of_the_file(cli, tmp_path):
    text = RUN * 5
    write_files({"a.fq": text, "b.fq.gz": gzip.compress(text, 1)}, tmp_path)
    archive = dnacomp.compress(text, memory=64 << 20)
    assert kinds(archive).count(Kind.PLACED) > 1
    assert cli("compress", "--memory=64M", "-c", "a.fq", "b.fq.gz", "-", stdin=text).stdout == (
        3 * archive
    )


@pytest.mark.usefixtures("small_blocks", "in_tmp_path")
def test_two_files_gain_as_much_as_one_interleaved_file():
    files = {"r1.fq": fastq(RECORDS[::2]), "r2.fq": fastq(RECORDS[1::2])}
    ok("create", "set.dnac", *write_files(files), "--recovery", "0")
    size = Path("set.dnac").stat().st_size
    assert size < len(dnacomp.compress(RUN)) + 200
    assert size < len(dnacomp.compress(b"".join(files.values()))) - 1000
    assert ok("cat", "--interleave", "set.dnac") == RUN
    with dnacomp.Collection("set.dnac") as run:
        assert {name: run.read(name) for name in run} == files


@pytest.mark.usefixtures("small_blocks")
def test_the_first_read_comes_out_before_most_of_the_archive_is_read():
    file = io.BytesIO(archive := dnacomp.compress(RUN * 20))
    with dnacomp.open(file, threads=1) as reader:
        assert reader.readline() == RUN[: RUN.index(b"\n") + 1]
        assert file.tell() < len(archive) / 2


@pytest.mark.usefixtures("small_blocks", "in_tmp_path")
def test_the_other_commands_see_reads_as_ever():
    write_files({"a.fq": RUN})
    list(dnacomp.compress_files(["a.fq"]))
    archive = Path("a.fq.dnac").read_bytes()
    assert archive == dnacomp.compress(RUN)
    with dnacomp.open("a.fq.dnac") as file:
        for start in (700_000, 5, 300_000):
            file.seek(start)
            assert file.read(99) == RUN[start : start + 99]
    assert sum(dnacomp.info(archive).streams.values()) == len(archive)
    ok("test", "a.fq.dnac")
    assert ok("entropy", "a.fq.dnac").split()[-3:] == ok("entropy", "a.fq").split()[-3:]
    with pytest.raises(ValueError, match="FASTQ"):
        dnacomp.Archive("a.fq.dnac").names  # noqa: B018


@pytest.mark.usefixtures("small_blocks")
class TestDamage:
    @pytest.fixture
    def found(self):
        return frames(dnacomp.compress(RUN))

    @pytest.mark.parametrize("run", ["adapters", "amplicons", "long"])
    def test_forged_frames_give_an_error_or_the_content(self, run):
        rng = random.Random(0)
        text = text_of(run)[:60_000]
        found, errors = frames(dnacomp.compress(text)), 0
        assert [kind for kind, _ in found] == [Kind.CONTIGS, Kind.PLACED, Kind.END]
        for _ in range(150):
            kind, body = found[number := rng.randrange(2)]
            # The places are at the end of a frame.
            bit = 8 * len(body) - 1 - rng.randrange(8 * min(len(body), 1500))
            changed = [*found[:number], (kind, flipped(body, bit)), *found[number + 1 :]]
            try:
                assert dnacomp.decompress(forged(changed)) == text
            except dnacomp.Error:
                errors += 1
        assert errors > 100

    @pytest.mark.parametrize("copies", [0, 2])
    def test_contigs_must_be_there_once(self, found, copies):
        with pytest.raises(dnacomp.CorruptError, match="contigs"):
            dnacomp.decompress(forged(found[:1] * copies + found[1:]))

    def test_contigs_count_towards_the_memory_limit(self, found):
        _, (_, block, state), *_ = read_steps(MemorySource(memoryview(forged(found))))
        assert state.contigs.memory(0) > len(GENOME) // 4
        alone = block_memory(block, state._replace(contigs=Contigs()))
        with pytest.raises(dnacomp.LimitError):
            dnacomp.decompress(forged(found), memory_limit=alone + 1000)

    def test_salvage_loses_only_the_damaged_block(self, found, cli):
        start, end = (Cursor(memoryview(body)).number() for _, body in found[3:5])
        archive = forged(found)
        damaged = flipped(archive, 8 * (archive.index(found[3][1]) + 500))
        done = cli("decompress", "-c", "--salvage", stdin=damaged, status=1)
        assert done.stdout == RUN[:start] + RUN[end:]

    def test_salvage_hands_out_no_read_without_its_contigs(self, found, cli):
        done = cli("decompress", "-c", "--salvage", stdin=flipped(forged(found), 8000), status=1)
        assert (done.stdout, b"lost" in done.stderr) == (b"", True)
