"""One gzip file, given back byte for byte."""

import gzip
import hashlib
import io
import logging
import lzma
import random
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import gzip_writers as writers
from helpers.archives import flipped
from helpers.collection_samples import ok, refusal
from helpers.commands import run
from helpers.fastq_samples import fastq
from helpers.sequences import fasta, random_bases
from specification import frames

import dnacomp
from dnacomp._exact import reading
from dnacomp._format.frames import HEADER, Kind, pack_frame
from dnacomp._format.recipes import ExactHead, Recipe
from dnacomp._native import bgzf

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def simulated_reads(count):
    rng, genome = random.Random(1), random_bases(20_000)
    return fastq(
        (
            b"run:1:%d:%d" % (number, rng.randrange(30_000)),
            genome[rng.randrange(19_900) :][:100],
            bytes(rng.choices(b"FFFFFF:,#", k=100)),
        )
        for number in range(count)
    )


READS = simulated_reads(1800)
FILE = writers.by_zlib(READS)
KNOWN_WRITERS = {
    **{f"zlib -{level}": lambda level=level: writers.by_zlib(READS, level) for level in range(10)},
    "zlib, memLevel 9": lambda: writers.by_zlib(READS, memory=9),
    "zlib, memLevel 9, fast": lambda: writers.by_zlib(READS, 2, memory=9),
    "sync flushes": lambda: writers.by_zlib(READS, 1, flush=zlib.Z_SYNC_FLUSH),
    "partial flushes": lambda: writers.by_zlib(READS, flush=zlib.Z_PARTIAL_FLUSH),
    "full flushes": lambda: writers.by_zlib(READS, flush=zlib.Z_FULL_FLUSH),
    "a member for each read": lambda: writers.member_for_each_read(READS),
    "bcl2fastq": lambda: writers.bgzf_by_zlib(READS),
    "BGZF by zlib": lambda: writers.bgzf_by_zlib(READS, 6, [0xFF00], writers.BGZF_END),
    "BGZF by libdeflate": lambda: bgzf.compress(READS) + writers.BGZF_END,
    "every header field": lambda: writers.with_every_field(READS),
    "two writers": lambda: writers.by_zlib(READS[:200_000], 9) + bgzf.compress(READS[200_000:]),
    **{
        command: lambda command=command: writers.by_program(READS, command)
        for command in (
            *("gzip -1", "gzip", "gzip -9", "gzip --rsyncable", "pigz -1", "pigz", "pigz -i -3"),
            *("bgzip", "libdeflate-gzip -1", "libdeflate-gzip -4", "libdeflate-gzip -9"),
            *("igzip -0", "igzip -1", "igzip -2"),
        )
    },
}


def recipes_size(archive):
    return dnacomp.info(archive).streams.get("recipes")


def restored(file, **keywords):
    archive = dnacomp.compress(file, 1, exact=True, **keywords)
    assert dnacomp.decompress(archive) == file
    return archive


@pytest.fixture
def small_segments(monkeypatch):
    monkeypatch.setattr(reading, "SEGMENT_BYTES", 50_000)


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "dnacomp")
    return caplog


@pytest.mark.parametrize("writer", KNOWN_WRITERS)
def test_a_known_writer_needs_only_a_small_recipe(writer, notes):
    archive = restored(KNOWN_WRITERS[writer]())
    assert recipes_size(archive) < 600
    assert dnacomp.decompress(archive, plain=True) == READS
    assert not notes.text


@pytest.mark.parametrize(
    "keywords", [{"strategy": zlib.Z_FILTERED}, {"window": 10}, {"memory": 1}, {"strategy": 3}]
)
def test_another_writer_is_exact_and_smaller(keywords):
    file = writers.by_zlib(READS, **keywords)
    archive = restored(file)
    assert recipes_size(archive)
    assert len(archive) < 0.95 * len(file)


def test_later_segments_of_another_writer_get_as_good_a_matcher_as_the_first(monkeypatch):
    file = writers.by_zlib(READS, 9, strategy=zlib.Z_FILTERED, memory=6)
    whole = recipes_size(restored(file))
    monkeypatch.setattr(reading, "SEGMENT_BYTES", 100_000)
    assert recipes_size(restored(file)) < 1.3 * whole


@pytest.mark.usefixtures("small_segments")
def test_a_stream_that_stops_matching_is_exact_and_says_what_it_cost(notes):
    first, second = zlib.compressobj(6, wbits=-15), zlib.compressobj(6, wbits=-15, strategy=1)
    deflated = first.compress(READS[:200_000]) + first.flush(zlib.Z_FULL_FLUSH)
    deflated += second.compress(READS[200_000:]) + second.flush()
    size = recipes_size(restored(writers.member(READS, deflated)))
    assert f"its recipe takes {size:,} bytes" in notes.text


@pytest.mark.usefixtures("small_segments")
@pytest.mark.parametrize("level", [1, 6])
def test_the_archive_does_not_depend_on_threads_or_reads(level):
    Path("a.gz").write_bytes(file := writers.by_zlib(READS, level, memory=7))
    archive = restored(file, threads=1)
    assert sum(frame.kind == frames.RECIPE for frame in next(frames.archives(archive))) > 4
    assert restored(file, threads=3) == archive
    assert dnacomp.compress_file("a.gz", level=1, exact=True).read_bytes() == archive
    assert dnacomp.decompress(archive, threads=3) == dnacomp.decompress(archive, threads=1)


@pytest.mark.parametrize("after", [b"\0" * 512, b"not gzip", b"\0\0" + FILE + b"\x1f"])
def test_bytes_after_a_member_come_back(after, notes):
    assert recipes_size(restored(FILE + after)) < 200
    assert not notes.text


NOISE = random.Random(2).randbytes(100_000)


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (gzip.compress(NOISE), None),
        (gzip.compress(b""), None),
        (FILE[:50_000], "it is damaged"),
        (flipped(FILE, 8 * len(FILE) - 40), "it is damaged"),
        (b"\x1f\x8b" + NOISE, "it is damaged"),
        (writers.by_zlib(b"#" + NOISE.hex().encode(), window=9), "would be no smaller"),
    ],
    ids=["noise", "empty", "cut short", "wrong CRC", "not gzip", "costly"],
)
def test_any_file_is_exact_and_hardly_larger(file, reason, notes):
    assert len(restored(file)) < len(file) + 120
    assert reason is None or reason in notes.text


@pytest.mark.usefixtures("small_segments")
def test_a_file_that_stops_shrinking_is_hardly_larger(notes):
    text = fasta(random_bases(60_000))
    file = writers.by_zlib(text) + writers.by_zlib(
        random.Random(3).randbytes(200_000).hex().encode(), window=9
    )
    assert len(restored(file)) < len(file) + 120
    assert "stored as it is" in notes.text


@pytest.mark.usefixtures("small_segments")
def test_late_damage_is_kept_with_a_warning(notes):
    archive = restored(FILE[:-3000])
    assert READS.startswith(content := dnacomp.decompress(archive, plain=True))
    assert len(content) > len(READS) // 2
    assert "warning: damaged gzip input: it is cut short" in notes.text


def test_the_commands():
    Path("r.fastq.gz").write_bytes(FILE)
    assert run(["compress", "--exact", "--rm", "r.fastq.gz"]) == (0, b"", "")
    archive = Path("r.fastq.gz.dnac").read_bytes()
    assert not Path("r.fastq.gz").exists()
    assert ok("compress", "--exact", "--verify", stdin=FILE) == archive
    assert ok("decompress", stdin=archive) == FILE
    assert ok("cat", "r.fastq.gz.dnac") == ok("decompress", "--plain", stdin=archive) == READS
    assert ok("test", "r.fastq.gz.dnac") == b""
    ok("decompress", "r.fastq.gz.dnac")
    ok("decompress", "--plain", "r.fastq.gz.dnac")
    assert (Path("r.fastq.gz").read_bytes(), Path("r.fastq").read_bytes()) == (FILE, READS)
    assert run(["compress", "--exact", "--raw", "r.fastq.gz"]).status == 2


def test_readers_of_sequence_get_the_content():
    text = fasta(bases := random_bases(30_000), b"chr1")
    Path("g.fa.gz").write_bytes(gzip.compress(text))
    path = dnacomp.compress_file("g.fa.gz", exact=True)
    assert path.name == "g.fa.gz.dnac"
    with dnacomp.open(path) as file, dnacomp.Archive(path) as archive:
        assert file.read() == text
        assert archive.fetch("chr1", 100, 200) == bases[100:200].decode()
    assert dnacomp.decompress_file(path, plain=True).read_bytes() == text
    assert ok("entropy", path).replace(b".gz.dnac", b"").split() == ok("entropy", "g.fa").split()


def test_another_compressors_file_is_stored_as_it_is(notes):
    Path("r.fq.xz").write_bytes(file := lzma.compress(READS[:20_000]))
    path = dnacomp.compress_file("r.fq.xz", exact=True, remove=True)
    assert "xz cannot be rebuilt" in notes.text
    assert dnacomp.decompress_file(path).read_bytes() == file
    assert dnacomp.decompress_file(path, plain=True) == Path("r.fq")
    assert Path("r.fq").read_bytes() == ok("decompress", "--plain", "-c", path) == READS[:20_000]


def test_plain_leaves_compression_that_is_part_of_a_format():
    Path("x.bam").write_bytes(FILE)
    ok("compress", "--exact", "x.bam")
    assert ok("decompress", "--plain", "-c", "x.bam.dnac") == FILE


def test_the_content_gets_a_name_without_gz():
    Path("a.fq.gz.dnac").write_bytes(archive := restored(FILE))
    ok("create", "set.dnac", "a.fq.gz.dnac")
    assert ok("list", "set.dnac") == b"a.fq\t%d\n" % len(READS)
    Path("a.fq.gz.dnac").write_bytes(flipped(archive, 8 * 50))
    assert "was salvaged" in refusal("decompress", "--salvage", "a.fq.gz.dnac")
    assert Path("a.fq").read_bytes() == READS


def test_a_batch_gives_the_same_archives_on_an_executor():
    Path("a.fq.gz").write_bytes(FILE)
    with ThreadPoolExecutor(1) as executor:
        (path,) = dnacomp.compress_files(["a.fq.gz"], 1, executor=executor, exact=True, verify=True)
    assert (path.name, path.read_bytes()) == ("a.fq.gz.dnac", restored(FILE))


def test_archives_in_a_row_give_their_files_in_a_row():
    other = writers.by_zlib(READS[:9000], 1)
    joined = restored(FILE) + dnacomp.compress(b"between") + restored(other)
    assert dnacomp.decompress(joined) == FILE + b"between" + other


def test_the_limits_hold():
    archive = restored(FILE)
    assert dnacomp.decompress(archive, max_output_size=len(FILE)) == FILE
    with pytest.raises(dnacomp.LimitError, match="max_output_size"):
        dnacomp.decompress(archive, max_output_size=len(FILE) - 1)
    with pytest.raises(dnacomp.LimitError, match="memory_limit"):
        dnacomp.decompress(archive, memory_limit=4 << 20)


SMALL = READS[:6000]


def with_recipes(change):
    """An archive of `SMALL` with another recipe, and with checksums that pass."""
    file = writers.by_zlib(SMALL, strategy=zlib.Z_FILTERED)
    splitter = reading.recipe.Splitter(1 << 20)
    splitter.feed(file)
    splitter.feed(b"")
    (found,) = splitter.next_segment().recipes(dnacomp._native.Monitor())
    recipes = b"".join(each.pack() for each in change(Recipe(*found)))
    head = ExactHead(len(recipes), len(SMALL), len(file), hashlib.md5(file).digest())
    end = pack_frame(Kind.END, [b"\0"])
    return file, HEADER + head.pack() + recipes + end + dnacomp.compress(SMALL, 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda it: [it._replace(content_size=1 << 40)], "larger than the format allows"),
        (lambda it: [it._replace(file_size=1 << 40)], "larger than the format allows"),
        (lambda it: [it._replace(file_size=1 << 25)], "do not add up to its file"),
        (lambda it: [it._replace(content_size=1 << 25)], "do not add up to its content"),
        (lambda it: [it, it], "do not add up"),
        (lambda it: [it._replace(verbatim=b"")], "does not fit its content"),
        (lambda it: [it._replace(verbatim=it.verbatim[::-1])], "does not have its MD5"),
    ],
)
def test_a_forged_recipe_is_refused_and_the_content_stays(change, cause):
    _, archive = with_recipes(change)
    Path("a.gz.dnac").write_bytes(archive)
    assert cause in refusal("decompress", "a.gz.dnac")
    assert "--plain" in refusal("test", "a.gz.dnac")
    assert not Path("a.gz").exists()
    assert ok("decompress", "--plain", "-c", "a.gz.dnac") == SMALL


def test_an_unknown_matcher_comes_from_a_later_release():
    _, archive = with_recipes(lambda it: [it._replace(coded=b"\xff" + it.coded[1:])])
    with pytest.raises(dnacomp.UnsupportedVersionError, match="matcher 0xff"):
        dnacomp.decompress(archive)


def test_no_change_to_a_recipe_gives_another_file():
    rng, refused = random.Random(4), 0
    for _ in range(60):
        file, archive = with_recipes(
            lambda it: [it._replace(coded=flipped(it.coded, rng.randrange(8 * len(it.coded))))]
        )
        try:
            assert dnacomp.decompress(archive) == file
        except dnacomp.Error:
            refused += 1
    assert refused > 50


def test_damage_anywhere_in_the_recipes_leaves_the_content():
    archive = restored(writers.by_zlib(SMALL))
    _, first, end = next(frames.archives(archive))
    for position in range(first.position, end.position):
        damaged = flipped(archive, 8 * position)
        with pytest.raises(dnacomp.Error):
            dnacomp.decompress(damaged)
        with dnacomp.open(io.BytesIO(damaged)) as file:
            assert file.read() == SMALL


def test_a_cut_archive_is_refused_wherever_it_ends():
    archive = restored(writers.by_zlib(SMALL))
    for size in range(1, 120):
        for plain in False, True:
            with pytest.raises(dnacomp.CorruptError):
                dnacomp.decompress(archive[:size], plain=plain)


def test_verification_rebuilds_the_file(monkeypatch):
    Path("a.gz").write_bytes(FILE)
    monkeypatch.setattr(reading.FileReading, "md5", bytes(16))
    assert "verification failed" in refusal("compress", "--exact", "--rm", "a.gz")
    assert [path.name for path in Path().iterdir()] == ["a.gz"]


PEAK = """
import resource, sys
from dnacomp._cli.dispatch import run
assert run(sys.argv[1:]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory in Linux's unit")
def test_one_member_of_over_4_gib():
    piece, compressor = (b"N" * 60 + b"\n") * (1 << 16), zlib.compressobj(1, wbits=31)
    with open("n.fa.gz", "wb") as file:
        for number in range(1100):
            file.write(compressor.compress(b">%d\n" % number + piece))
        file.write(compressor.flush())
    for words in "compress --exact -1 n.fa.gz", "decompress n.fa.gz.dnac -o back.gz":
        peak = subprocess.check_output([sys.executable, "-c", PEAK, *words.split(), "-T", "2"])
        assert int(peak) < 400 << 10
    info = dnacomp.info("n.fa.gz.dnac")
    assert info.original_size > 1 << 32
    assert info.streams["recipes"] < Path("n.fa.gz").stat().st_size / 20
    assert Path("back.gz").read_bytes() == Path("n.fa.gz").read_bytes()
