"""The default level on genomes: superblocks, and regions, limits and salvage within them."""

import random
from collections import Counter
from functools import cache
from itertools import product

import pytest
from helpers.archives import flipped, forged, frames
from helpers.sequences import fasta, genome, mutated, random_bases, reverse_complement

import dnacomp
from dnacomp._format.frames import Kind
from dnacomp._format.superblocks import parse_superblock
from dnacomp._read.locations import StoredFrame
from dnacomp._write import route

FIRST = genome(1_500_000)
SECOND = random_bases(1_500_000, 1)
RECORDS = {"a": FIRST, "b": SECOND, "c": reverse_complement(mutated(FIRST, 0.001))}
TEXT = b"".join(fasta(bases, name.encode()) for name, bases in RECORDS.items())


@pytest.fixture
def small_superblocks(monkeypatch):
    monkeypatch.setattr(route, "_MAX_SUPERBLOCK_BASES", 1 << 20)
    monkeypatch.setattr(route, "_LAYOUT_BLOCK_BYTES", 1 << 19)


@pytest.fixture
def archive(small_superblocks):
    return compressed()


@cache
def compressed():
    return dnacomp.compress(TEXT)


def superblocks(blob):
    return [parse_superblock(memoryview(body)) for kind, body in frames(blob) if kind is Kind.BASES]


@pytest.mark.parametrize("level", [3, 4, 5])
def test_a_copy_from_an_earlier_superblock_costs_little(level, small_superblocks):
    without = dnacomp.compress(TEXT[: TEXT.index(b">c")], level)
    whole = dnacomp.compress(TEXT, level)
    assert len(superblocks(whole)) > 2
    assert len(whole) < 1.03 * len(without)
    assert dnacomp.decompress(whole) == TEXT


def test_history_bounds_how_far_copies_reach(archive):
    short = dnacomp.compress(TEXT, history=1_500_000)
    assert max(each.end for each in superblocks(short)) <= 1_500_000
    assert len(short) > 1.2 * len(archive)
    assert dnacomp.decompress(short) == TEXT


def test_mix_is_still_there_at_level_5():
    text = fasta(FIRST[:20_000])
    assert dnacomp.info(dnacomp.compress(text)).methods == {"copy": 1}
    assert dnacomp.info(dnacomp.compress(text, 5, method="mix")).methods == {"mix": 1}


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_and_writes_do_not_change_the_bytes(threads, archive, tmp_path):
    with dnacomp.open(tmp_path / "a.dnac", "wb", threads=threads) as file:
        for start in range(0, len(TEXT), 333_333):
            file.write(TEXT[start : start + 333_333])
    assert (tmp_path / "a.dnac").read_bytes() == archive
    assert dnacomp.decompress(archive, threads=threads) == TEXT


def test_a_region_reads_few_pieces_and_opening_reads_none(archive, monkeypatch):
    sizes, read_pieces = [], StoredFrame.read_pieces

    def counted(self, *span):
        sizes.append(len(pieces := read_pieces(self, *span)))
        return pieces

    monkeypatch.setattr(StoredFrame, "read_pieces", counted)
    with dnacomp.Archive(archive) as opened:
        assert opened.lengths == tuple(map(len, RECORDS.values()))
        assert not sizes
        assert opened.fetch("c", 700_000, 701_000).encode() == RECORDS["c"][700_000:701_000]
    assert 0 < sum(sizes) < len(archive) / 3


def test_regions_of_any_length_are_right(archive):
    rng = random.Random(0)
    with dnacomp.Archive(archive) as opened:
        for length in [1, 31, 1000, 70_000] * 10 + [1_400_000, 5]:
            name, start = rng.choice("abc"), rng.randrange(1_500_000 - length)
            found = opened.fetch(name, start, start + length)
            assert found.encode() == RECORDS[name][start : start + length]


def test_a_damaged_piece_fails_only_the_regions_that_need_it(archive):
    pieces = bytes(superblocks(archive)[2].pieces)
    damaged = flipped(archive, 8 * (archive.index(pieces) + len(pieces) // 2))
    failed = Counter()
    with dnacomp.Archive(damaged) as opened:
        for name, start in product("abc", range(0, len(FIRST), 50_000)):
            try:
                found = opened.fetch(name, start, start + 4000)
                assert found.encode() == RECORDS[name][start : start + 4000]
            except dnacomp.CorruptError:
                failed[name] += 1
    assert failed.keys() == {"b"}
    assert failed["b"] < 25
    with pytest.raises(dnacomp.CorruptError):
        dnacomp.decompress(damaged)


def test_a_salvage_keeps_most_of_a_genome_of_one_block(cli, tmp_path):
    text = fasta(random_bases(5_000_000))
    intact = dnacomp.compress(text, 3, block_size=8 << 20, history=1 << 30)
    (tmp_path / "a.dnac").write_bytes(flipped(intact, 8 * (len(intact) // 2)))
    cli("decompress", "--salvage", "a.dnac", "-o", "saved", status=1)
    saved = (tmp_path / "saved").read_bytes()
    assert saved.startswith(text[:1_500_000])
    assert saved.endswith(text[-1_500_000:])


def test_a_missing_superblock_is_an_error(archive):
    found = frames(archive)
    for number in (number for number, (kind, _) in enumerate(found) if kind is Kind.BASES):
        with pytest.raises(dnacomp.CorruptError):
            dnacomp.decompress(forged(found[:number] + found[number + 1 :]))


def test_a_consensus_is_stored_and_does_not_count_as_content():
    family = random_bases(300, 2)
    copies = (random_bases(500, n + 3) + mutated(family, 0.15, n) for n in range(6000))
    bases = b"".join(copies)
    text = fasta(bases, width=len(bases))
    blob = dnacomp.compress(text)
    assert sum(each.length for each in superblocks(blob)) > len(text)
    assert len(blob) < 0.99 * len(dnacomp.compress(text, 4))
    assert dnacomp.decompress(blob, max_output_size=len(text)) == text


def alignment():
    """Its text and rows. They have many deletions of their own, and other odd residues."""
    rng, rows = random.Random(0), []
    for seed in range(40):
        rows.append(row := bytearray(mutated(SECOND[:600], 0.01, seed)))
        for _ in range(8):
            span = slice(start := rng.randrange(590), start + rng.randint(1, 9))
            length = len(row[span])
            row[span] = rng.choice([b"-" * length, b"N" * length, (b"RY" * 5)[:length]])
        row[100:200] = row[100:200].lower()
    rows[7] += b"--ACGT"
    return b"".join(fasta(bytes(row), b"%d" % n) for n, row in enumerate(rows)), rows


def test_fillers_are_no_content_and_are_in_no_region(tmp_path):
    text, rows = alignment()
    blob = dnacomp.compress(text)
    (superblock,) = superblocks(blob)
    assert superblock.length == sum(map(len, rows))
    assert dnacomp.info(blob).bases == sum(map(text.upper().count, [b"A", b"C", b"G", b"T"]))
    assert dnacomp.decompress(blob, max_output_size=len(text)) == text
    with dnacomp.Archive(blob) as opened:
        for number, start in product(range(len(rows)), range(0, 600, 37)):
            found = opened.fetch(str(number), start, start + 50)
            assert found.encode() == rows[number][start : start + 50]
    with dnacomp.Collection(tmp_path / "set.dnac", "w") as members:
        members.add(text, name="a")
        members.add(text[1000:], name="b")
    with dnacomp.Collection(tmp_path / "set.dnac") as members:
        assert members.read("b") == text[1000:]


@pytest.mark.parametrize("change", [-1, 1])
def test_a_wrong_number_of_fillers_is_an_error(change):
    (kind, body), *rest = frames(dnacomp.compress(alignment()[0]))
    wrong = forged([(kind, body[:-2] + bytes([body[-2] + change]) + body[-1:]), *rest])
    with pytest.raises(dnacomp.CorruptError):
        dnacomp.decompress(wrong)
    with pytest.raises(dnacomp.CorruptError), dnacomp.Archive(wrong) as opened:
        opened.fetch("3")


def test_a_salvage_keeps_the_gaps_of_an_alignment(cli, tmp_path):
    text, _ = alignment()
    blob = dnacomp.compress(text)
    pieces = bytes(superblocks(blob)[0].pieces)
    (tmp_path / "a.dnac").write_bytes(flipped(blob, 8 * (blob.index(pieces) + len(pieces) - 5)))
    saved = cli("decompress", "--salvage", "a.dnac", "-c", status=1).stdout
    assert len(saved) < len(text)
    assert saved.count(b">") == text.count(b">")
    # One or two characters between lost bases go with them.
    assert saved.count(b"-") > 0.9 * text.count(b"-")
