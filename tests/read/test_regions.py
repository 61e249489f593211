import os
import pickle
import random
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers.sequences import LAMBDA, fasta, fasta_like, genome, mutated, random_bases

import dnacomp
from dnacomp._api.coding import Compressor
from dnacomp._methods import METHOD_NAMES
from dnacomp._read.blocks import BlockDecoder
from dnacomp._write.writer import ArchiveWriter

RECORDS = {
    "chr1": genome(30_000, 1),
    "chr2": genome(700, 2).lower() + b"N" * 5000 + b"RYKMSWBDHVUrykmswbdhvu-*" + genome(3000, 3),
    "HLA-A*01:01": genome(130, 4),
    "odd": genome(61, 5),
    "odd:1-5": genome(60, 6),
}
TEXT = b"".join(fasta(bases, f"{name} a note".encode(), 70) for name, bases in RECORDS.items())


def parsed(text):
    """Names and sequences, by the rule in docs/regions.md."""
    records = []
    for line in re.split(rb"[\r\n]", text):
        line = line.removeprefix(b"\xef\xbb\xbf")
        if line.startswith(b">"):
            records.append(((line[1:].split() or [b""])[0].decode(errors="surrogateescape"), []))
        elif records:
            records[-1][1].append(re.sub(rb"[^!-~]", b"", line).decode())
    return [(name, "".join(lines)) for name, lines in records]


def assert_holds(archive, text, regions=10):
    records = parsed(text)
    assert archive.names == tuple(name for name, _ in records)
    assert archive.lengths == tuple(len(sequence) for _, sequence in records)
    rng = random.Random(0)
    for name, sequence in dict(reversed(records)).items():
        for _ in range(regions):
            start = rng.randint(0, len(sequence) + 2)
            end = start + rng.choice([0, 1, 70, 3000])
            assert archive.fetch(name, start, end) == sequence[start:end]
        assert archive.fetch(name) == sequence


def regular_length(archive, name):
    """How much of the record can be fetched."""
    try:
        return len(archive.fetch(name))
    except ValueError as error:
        return int(re.search(r"from position ([\d,]+)", str(error))[1].replace(",", "")) - 1


@pytest.fixture
def decoded_blocks(monkeypatch):
    """The offset of every block whose bases are decoded."""
    offsets = []
    decode_split = BlockDecoder.decode_split

    def counted(decoder, block, *arguments):
        offsets.append(block.offset)
        return decode_split(decoder, block, *arguments)

    monkeypatch.setattr(BlockDecoder, "decode_split", counted)
    return offsets


@pytest.mark.parametrize("block_size", [None, 8192])
@pytest.mark.parametrize("level", range(1, 10))
def test_every_level(level, block_size):
    assert_holds(dnacomp.Archive(dnacomp.compress(TEXT, level, block_size=block_size)), TEXT)


@pytest.mark.filterwarnings("ignore:the sequence at the start")
@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_method(method):
    text = TEXT[-12_000:] + TEXT[:3000]
    assert_holds(dnacomp.Archive(dnacomp.compress(text, method=method, block_size=4096)), text)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_odd_files_cut_anywhere():
    for seed in range(60):
        long_name = b"\n>" + b" " * (seed % 3) + b"n" * 40 * seed + b" note" * 9 * seed + b"\n"
        text = fasta_like(seed) + long_name + b"AC>G" * 300 + b"\n" + fasta_like(seed + 100)
        archive = dnacomp.Archive(dnacomp.compress(text, 1, block_size=1024))
        records = parsed(text)
        assert archive.names == tuple(name for name, _ in records)
        assert archive.lengths == tuple(len(sequence) for _, sequence in records)
        for name, sequence in dict(reversed(records)).items():
            # Everything before the stray text can be read, and nothing after it.
            regular = regular_length(archive, name)
            assert archive.fetch(name, 0, regular) == sequence[:regular]
            assert ">" not in re.split("[;#!]", sequence[:regular])[0]
            if regular < len(sequence):
                assert sequence[regular] in ">@0123456789" or re.search(b"[\0\x1b]", text)


@pytest.mark.parametrize("level", [1, 2, 6])
def test_a_name_that_a_block_cuts_keeps_its_letters(level):
    # Without line feeds, blocks are cut anywhere; with so many names, the index lists none.
    names = [b"%d_gattaca_GATTACA" % seed for seed in range(300)]
    text = b"".join(fasta(random_bases(70, name), name, 70, b"\r") for name in names)
    options = {"history": 10_000} if level == 6 else {}
    archive = dnacomp.Archive(dnacomp.compress(text, level, block_size=4096, **options))
    assert_holds(archive, text, 0)


def test_a_name_behind_a_byte_order_mark_keeps_its_letters():
    files = [b"\xef\xbb\xbf" + fasta(random_bases(5000, name), name) for name in (b"a", b"chrT")]
    assert dnacomp.Archive(dnacomp.compress(b"".join(files), 1)).names == ("a", "chrT")


def test_an_index_too_large_for_a_frame_is_left_out(monkeypatch):
    monkeypatch.setattr("dnacomp._format.index.MAX_BODY_SIZE", 20)
    blob = dnacomp.compress(TEXT, 1, block_size=2048)
    assert "index" not in dnacomp.info(blob).streams
    assert_holds(dnacomp.Archive(blob), TEXT, 1)


def test_archives_in_a_row_are_read_as_their_contents_in_a_row():
    for cuts in ([3, 9000], [TEXT.index(b">chr2"), len(TEXT) - 10], [0, 100, 20_000, 20_000]):
        parts = [TEXT[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
        blob = b"".join(dnacomp.compress(part, 2, block_size=2048) for part in parts)
        assert_holds(dnacomp.Archive(blob), TEXT, 3)


def test_protein():
    text = fasta(bytes(random.Random(0).choices(b"EFILPQ", k=9000)), b"p1") + b">p2\nMK*\n"
    assert_holds(dnacomp.Archive(dnacomp.compress(text, 1, block_size=2048)), text)


def test_only_the_blocks_of_a_region_are_decoded(decoded_blocks):
    archive = dnacomp.Archive(dnacomp.compress(TEXT, 2, block_size=2048))
    assert archive.lengths[0] == 30_000
    assert not decoded_blocks
    archive.fetch("chr1", 20_000, 20_001)
    archive.fetch("chr1", 20_000, 20_001)
    assert len(decoded_blocks) == 1


def test_a_block_with_a_window_decodes_its_own_chain_once(decoded_blocks):
    strain = random_bases(1900)
    text = b"".join(fasta(mutated(strain, 0.01, seed), b"%d" % seed) for seed in range(12))
    settings = Compressor(5, "mix", 1, None, {"block_size": 2048})._settings
    settings = settings._replace(plan=settings.plan._replace(window_size=4 * 1900))
    parts = []
    with ArchiveWriter(parts.append, settings, 1) as writer:
        writer.finish(memoryview(text))
    archive = dnacomp.Archive(b"".join(parts))
    assert archive.fetch("6") == parsed(text)[6][1]
    assert len(decoded_blocks) == 3
    assert archive.fetch("7") == parsed(text)[7][1]
    assert len(decoded_blocks) == 4
    assert_holds(archive, text, 1)


def test_reference():
    text = fasta(mutated(b"".join(LAMBDA.splitlines()[1:]), 0.01)[:9000])
    blob = dnacomp.compress(text, reference=LAMBDA, block_size=4096)
    assert_holds(pickle.loads(pickle.dumps(dnacomp.Archive(blob, reference=LAMBDA))), text)
    with pytest.raises(dnacomp.WrongReferenceError):
        dnacomp.Archive(blob)


def test_threads_share_an_archive_and_a_pickle_reopens_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.dnac").write_bytes(dnacomp.compress(TEXT, 2, block_size=1024))
    with dnacomp.Archive("a.dnac") as archive, ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: assert_holds(archive, TEXT), range(8)))
        pickled = pickle.dumps(archive)
    with pytest.raises(ValueError, match="closed"):
        archive.fetch("chr1")
    os.chdir("..")
    assert len(pickled) < 1000
    assert_holds(pickle.loads(pickled), TEXT)


def test_a_long_record_is_read_on_several_threads():
    bases = random_bases(6_000_000)
    archive = dnacomp.Archive(dnacomp.compress(fasta(bases), 1), threads=3)
    assert archive.fetch("sequence", 5) == bases[5:].decode()


def test_bad_names_and_positions():
    archive = dnacomp.Archive(dnacomp.compress(TEXT, 1))
    assert "chr1" in archive
    assert "chr9" not in archive
    with pytest.raises(KeyError, match="chr9"):
        archive.fetch("chr9")
    with pytest.raises(ValueError, match="start"):
        archive.fetch("chr1", -1, 5)
    with pytest.raises(ValueError, match="end"):
        archive.fetch("chr1", 6, 5)


def test_duplicate_names_are_reported(cli, tmp_path):
    blob = dnacomp.compress(b">twin\nAC\n>other\nG\n>twin again\nTTT\n", 1)
    with pytest.warns(UserWarning, match="'twin'"):
        archive = dnacomp.Archive(blob)
    assert (archive.names, archive.fetch("twin")) == (("twin", "other", "twin"), "AC")
    (tmp_path / "a.dnac").write_bytes(blob)
    done = cli("get", "a.dnac", "--list")
    assert done.stdout == b"twin\t2\nother\t1\ntwin\t3\n"
    assert b"'twin'" in done.stderr


@pytest.mark.parametrize("text", [b"@r\nACGTACGTAC\n+\n>IIIIIIIII\n" * 200, random_bases(5000)])
def test_other_content_is_refused(text):
    with pytest.raises(ValueError, match="need FASTA"):
        dnacomp.Archive(dnacomp.compress(text, 1, block_size=1024))


def test_damage_gives_an_error_or_the_right_sequence():
    text = fasta(genome(1500), b"a") + fasta(genome(900, 1), b"b")
    blob = dnacomp.compress(text, 1, block_size=1024)
    for spot in range(len(blob)):
        flipped = blob[:spot] + bytes([blob[spot] ^ 1 << spot % 8]) + blob[spot + 1 :]
        for damaged in (blob[:spot], flipped):
            with pytest.raises(dnacomp.Error):
                assert_holds(dnacomp.Archive(damaged), text, 0)


def test_the_index_stays_small():
    text = b"".join(fasta(random_bases(90, seed), b"mir-%d" % seed) for seed in range(9000))
    blob = dnacomp.compress(text, 1)
    assert 0 < dnacomp.info(blob).streams["index"] < 100
    assert dnacomp.Archive(blob).fetch("mir-8000") == random_bases(90, 8000).decode()
    assert "index" not in dnacomp.info(dnacomp.compress(LAMBDA, 1)).streams


REGIONS = [
    *("chr2", "chr1:1-1", "chr1:1,001-2,000", "chr1:29990", "chr1:29,990-", "chr1:-70", "chr2:"),
    *("chr1:1k-1.2k", "chr1:2e3-2100", "chr1:29999-40000", "chr1:40000-40010", "chr1:61-120"),
    *(
        "HLA-A*01:01",
        "HLA-A*01:01:5-9",
        "{odd}:1-5",
        "{odd:1-5}",
        "odd:1-5:2-3",
        "odd:0",
        "odd:3-0",
    ),
]


@pytest.mark.skipif(not shutil.which("samtools"), reason="samtools is not installed")
@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["-i"],
        ["-i", "-n", "7", "--mark-strand", "sign"],
        ["-r", "regions.txt", "--mark-strand", "custom,.f,.r"],
        ["-c", "missing", "odd:1-5", "chr1:9-3", "chr1:0-5", "chr1:x"],
    ],
)
def test_get_prints_what_samtools_prints(cli, tmp_path, flags):
    (tmp_path / "a.fa").write_bytes(TEXT)
    (tmp_path / "a.dnac").write_bytes(dnacomp.compress(TEXT, 1, block_size=4096))
    (tmp_path / "regions.txt").write_text("chr1:5000-5100\nodd\n")
    command = ["samtools", "faidx", "a.fa", *flags, *REGIONS]
    expected = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert cli("get", "a.dnac", *flags, *REGIONS).stdout == expected


def test_get_reads_ragged_files_and_names_what_is_unknown(cli, tmp_path):
    (tmp_path / "a.dnac").write_bytes(dnacomp.compress(b">a\nAC\n\nGTTT\r\nA\n", 1))
    cli("get", "a.dnac", "a:2-7", "-o", "out.fa")
    assert (tmp_path / "out.fa").read_bytes() == b">a:2-7\nCGTTTA\n"
    failed = cli("get", "a.dnac", "a", "chr9:1-5", status=1)
    assert failed.stdout == b""
    assert b"'chr9'" in failed.stderr
    assert b"input" in cli("get", "a.dnac", "a", "-fo", "a.dnac", status=1).stderr
    cli("get", "a.dnac", status=2)
