"""Files that seek, and windows for data loaders, decode only what they need."""

import gzip
import io
import random
from pathlib import Path

import numpy as np
import pytest
from helpers.collection_samples import collect, mate_files, ok, refusal, relatives, write_files
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, genome

import dnacomp
from dnacomp._read import seeking
from dnacomp._read.block_store import BlockStore

pytestmark = pytest.mark.usefixtures("in_tmp_path")

BASES = {"one": genome(300_000), "two": b"nnRY" + genome(5000, 1).lower()}
GENOME = b"".join(fasta(bases, name.encode()) for name, bases in BASES.items())
READS = fastq(reads(3000))


@pytest.fixture
def decoded(monkeypatch):
    """The numbers of the blocks that random access decodes."""
    numbers, decode = [], BlockStore.decode

    def counted(self, stored, *arguments):
        numbers.append(stored.number)
        return decode(self, stored, *arguments)

    monkeypatch.setattr(BlockStore, "decode", counted)
    monkeypatch.setattr(seeking, "_NEAR_BYTES", 100_000)
    return numbers


def wander(file, content):
    rng = random.Random(1)
    for _ in range(15):
        start, count = rng.randrange(len(content)), rng.choice([1, 500, 150_000])
        assert file.seek(start) == start
        assert file.read(count) == content[start : start + count]
    assert file.seek(-5, io.SEEK_END) == len(content) - 5
    assert file.read() == content[-5:]
    file.seek(0)
    assert file.read() == content


def collect_mates(files):
    with dnacomp.Collection("run.dnac", "w", 1, block_size=20_000) as collection:
        collection.add(*write_files(files))


@pytest.mark.parametrize("limit", [None, 60 << 20])
@pytest.mark.parametrize(
    ("content", "level"), [(GENOME, 1), (GENOME, 5), (READS, 3)], ids=["blocks", "copies", "reads"]
)
def test_any_range_of_an_archive(content, level, limit, decoded):
    blob = dnacomp.compress(content, level, **({"block_size": 30_000} if level < 5 else {}))
    file = io.BytesIO(b"skipped" + blob)
    file.seek(7)
    wander(dnacomp.open(file, memory_limit=limit), content)


def test_a_seek_decodes_only_the_blocks_that_are_read(decoded):
    with dnacomp.open(io.BytesIO(dnacomp.compress(READS, 1, block_size=30_000))) as file:
        file.seek(-100, io.SEEK_END)
        assert file.read() == READS[-100:]
    assert len(decoded) == 1


def test_a_truncated_archive_still_seeks_within_its_intact_start():
    blob = dnacomp.compress(READS * 20, 1, block_size=30_000)
    with dnacomp.open(io.BytesIO(blob[:-100]), threads=1) as file:
        for start in (300_000, 5):
            file.seek(start)
            assert file.read(9) == READS[start : start + 9]
        with pytest.raises(dnacomp.CorruptError):
            file.seek(0, io.SEEK_END)


def test_a_collection_seeks_as_its_members_in_a_row(decoded):
    files = relatives(2) | mate_files(2, 1000)
    ok("create", "set.dnac", *write_files(files))
    with dnacomp.open("set.dnac") as file:
        wander(file, b"".join(files.values()))


@pytest.mark.parametrize("flaw", ["none", "no last line feed", "CRLF", "a lost mate"])
def test_any_range_of_a_mate(flaw, decoded):
    files = mate_files(3, 2000)
    lines = files["r2.fq"].splitlines(keepends=True)
    files["r2.fq"] = {
        "none": files["r2.fq"],
        "no last line feed": files["r2.fq"][:-1],
        "CRLF": files["r2.fq"].replace(b"\n", b"\r\n"),
        "a lost mate": b"".join(lines[:4000] + lines[4004:]),
    }[flaw]
    collect_mates(files)
    for name, content in files.items():
        with dnacomp.Collection("run.dnac") as run:
            wander(run.open(name), content)


def test_a_jump_in_a_mate_decodes_no_earlier_block_and_mates_share_their_blocks(decoded):
    collect_mates(files := mate_files(2, 1000))
    with dnacomp.Collection("run.dnac") as run, run.open("r2.fq") as file:
        file.seek(-50, io.SEEK_END)
        assert file.read() == files["r2.fq"][-50:]
        assert 0 < len(decoded) <= 2 < min(decoded)
    decoded.clear()
    with dnacomp.Collection("run.dnac", threads=2) as run:
        lines = list(zip(run.open("r1.fq"), run.open("r2.fq"), strict=True))
    assert [b"".join(own) for own in zip(*lines, strict=True)] == list(files.values())
    assert sorted(decoded) == list(range(max(decoded) + 1))


def test_open_files_stand_for_paths():
    Path("set.dnac.gz").write_bytes(gzip.compress(collect({"g.fa": GENOME}, level=1)))
    with gzip.open("set.dnac.gz") as file:
        assert dnacomp.Collection(file).read("g") == GENOME
        file.seek(0)
        assert dnacomp.Archive(file).fetch("two", 0, 4) == "nnRY"
        file.seek(0)
        assert dnacomp.info(file).original_size == len(GENOME)


@pytest.mark.parametrize("length", [0, 1, 1000, 70_000])
@pytest.mark.parametrize("kind", ["blocks", "superblock"])
def test_windows_are_padded_with_n(kind, length):
    if kind == "blocks":
        archive = dnacomp.Archive(dnacomp.compress(GENOME, 1, block_size=30_000))
    else:
        archive = dnacomp.Archive(collect({"g.fa": GENOME}))
    rng = random.Random(length)
    for count in (2, 40, 40):
        names = rng.choices(list(BASES), k=count)
        starts = [rng.randrange(-length - 9, len(BASES[name]) + 9) for name in names]
        rows = archive.fetch_array(names, np.array(starts), length)
        assert (rows.shape, rows.dtype) == ((count, length), np.uint8)
        for row, name, start in zip(rows, names, starts, strict=True):
            pad = b"N" * (length + 9)
            assert row.tobytes() == (pad + BASES[name] + pad)[start + len(pad) :][:length]


def test_wrong_windows_are_refused():
    archive = dnacomp.Archive(dnacomp.compress(b">x\nACGT\n"))
    assert archive.fetch_array("x", [-1, 2], 3).tobytes() == b"NACGTN"
    assert archive.fetch_array([], [], 3).shape == (0, 3)
    for error, arguments in [
        (KeyError, ("y", [0], 1)),
        (ValueError, (["x"], [0, 1], 1)),
        (ValueError, ("x", [0], -1)),
        (TypeError, ("x", [0.5], 1)),
    ]:
        with pytest.raises(error):
            archive.fetch_array(*arguments)


def test_get_over_several_members():
    collect({"iso1.fa": b">c\nACGT\n", "iso.txt": b"notes\n", "iso2.fa": b">c\nTTGA\n>d\nA\n"})
    both = b">iso1.fa:c:2-3\nCG\n>iso2.fa:c:2-3\nTG\n"
    assert ok("get", "set.dnac", "--member", "iso*", "-r", "-", stdin=b"c:2-3\n") == both
    assert ok("get", "set.dnac", "--member", "iso2*", "d") == b">d\nA\n"
    assert "iso1.fa: no record is named 'd'" in refusal("get", "set.dnac", "--member", "iso*", "d")
