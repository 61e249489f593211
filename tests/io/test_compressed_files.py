"""Compressed input and output."""

import bz2
import gzip
import io
import logging
import lzma
import os
import random
import shutil
import struct
import subprocess
import sys
import zlib

import pytest
from helpers.sequences import LAMBDA, fasta, random_bases

import dnacomp
from dnacomp._api.content import any_content
from dnacomp._io import compressing
from dnacomp._native import Monitor, bgzf, zstd

TEXT = LAMBDA[:3000]
FORMATS = {
    ".gz": gzip.compress,
    ".bgz": lambda text: bgzf.compress(text) + bgzf.END_OF_FILE,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".zst": lambda text: zstd.compress(text, 3, Monitor()),
}
every_format = pytest.mark.parametrize("suffix", FORMATS)


@pytest.fixture(params=["isal", "zlib"])
def inflater(request, monkeypatch):
    if request.param == "zlib":
        monkeypatch.setitem(sys.modules, "isal", None)
    else:
        pytest.importorskip("isal")


class Dribble:
    """A file whose reads return one byte each."""

    def __init__(self, data):
        self._file = io.BytesIO(data)

    def read(self, count):
        return self._file.read(min(count, 1))


def content(data):
    return b"".join(any_content(io.BytesIO(data)))


@every_format
@pytest.mark.parametrize(
    "members", [[TEXT], [b""], [TEXT, b"", TEXT[:9]]], ids=["one", "empty", "three"]
)
def test_the_content_is_stored_under_the_plain_name(tmp_path, caplog, suffix, members):
    source = tmp_path / f"x.fa{suffix}"
    source.write_bytes(b"".join(map(FORMATS[suffix], members)))
    with caplog.at_level(logging.INFO, "dnacomp"):
        archive = dnacomp.compress_file(source, level=1, verify=True)
    assert archive == tmp_path / "x.fa.dnac"
    assert "content is what comes back" in caplog.text
    assert dnacomp.decompress_file(archive).read_bytes() == b"".join(members)


@every_format
def test_content_comes_in_pieces_however_well_it_compresses(suffix, inflater):
    size = 3 << 20 if suffix != ".bz2" else (1 << 20) + 1
    pieces = list(any_content(io.BytesIO(FORMATS[suffix](bytes(size)) + bytes(8))))
    assert b"".join(pieces) == bytes(size)
    assert max(map(len, pieces)) <= 1 << 20


@every_format
def test_cuts_damaged_members_and_trailing_bytes_are_errors(suffix, inflater):
    member = FORMATS[suffix](TEXT[:300])
    damaged = [member[:length] for length in range(10, len(member))]
    damaged += [member + b"trailing text", member + b"?" + member[1:], member + member[:1]]
    for data in damaged:
        with pytest.raises(dnacomp.CorruptError, match=r"damaged \w+ input"):
            content(data)


def with_header_fields(text, flags):
    header = b"\x1f\x8b\x08" + bytes([flags]) + bytes(6)
    for flag, field in (4, b"\6\0XY\2\0ab"), (8, b"n" * 1500 + b"\0"), (16, b"comment\0"):
        header += field * bool(flags & flag)
    if flags & 2:
        header += struct.pack("<H", zlib.crc32(header) & 0xFFFF)
    return header + gzip.compress(text)[10:]


def test_every_gzip_header_is_read_however_it_arrives(inflater):
    data = b"".join(with_header_fields(TEXT[:50], flags) for flags in range(32))
    assert gzip.decompress(data) == TEXT[:50] * 32
    assert content(data) == b"".join(any_content(Dribble(data))) == TEXT[:50] * 32


def test_a_damaged_gzip_header_is_an_error(inflater):
    checked = with_header_fields(TEXT, 2 | 16)
    for data in (checked.replace(b"comment", b"commend"), with_header_fields(TEXT, 32)):
        with pytest.raises(dnacomp.CorruptError, match="damaged gzip input"):
            content(data)


@pytest.mark.parametrize("threads", [1, 3])
def test_bgzf_and_plain_gzip_members_may_alternate(tmp_path, threads):
    noise = random.Random(2).randbytes(700_000)
    parts = [(".bgz", noise), (".gz", noise), (".bgz", b"N" * 3_000_000), (".gz", TEXT)]
    for ordered in (parts, parts[::-1]):
        (tmp_path / "x.gz").write_bytes(b"".join(FORMATS[kind](text) for kind, text in ordered))
        archive = dnacomp.compress_file(tmp_path / "x.gz", level=1, threads=threads, force=True)
        assert dnacomp.decompress(archive.read_bytes()) == b"".join(text for _, text in ordered)


def test_a_damaged_bgzf_block_is_an_error():
    data = bytearray(FORMATS[".bgz"](LAMBDA * 3))
    for position in (20, len(data) // 2, len(data) - 30, len(data) - 34):
        data[position] ^= 4
        with pytest.raises(dnacomp.CorruptError, match="damaged gzip input"):
            content(data)
        data[position] ^= 4


@every_format
@pytest.mark.parametrize("name", ["x.bam", "x.vcf.gz.tbi", "x"])
def test_a_name_without_a_compression_suffix_comes_back_as_it_was(tmp_path, caplog, suffix, name):
    (tmp_path / name).write_bytes(data := FORMATS[suffix](TEXT))
    with caplog.at_level(logging.INFO, "dnacomp"):
        archive = dnacomp.compress_file(tmp_path / name, level=1, remove=True)
    assert "stored as it is" in caplog.text
    assert dnacomp.decompress_file(archive) == tmp_path / name
    assert (tmp_path / name).read_bytes() == data


def test_pipes_descriptors_and_readers_go_by_content(tmp_path):
    (tmp_path / "x.bam").write_bytes(data := gzip.compress(TEXT))
    assert dnacomp.entropy(tmp_path / "x.bam") == dnacomp.entropy(TEXT)
    read_end, write_end = os.pipe()
    os.write(write_end, data)
    os.close(write_end)
    with open(read_end, "rb") as pipe, open(tmp_path / "x.bam", "rb") as file:
        for source in (pipe, file):
            name = f"/dev/fd/{source.fileno()}"
            archive = dnacomp.compress_file(name, tmp_path / "out", 1, force=True)
            assert dnacomp.decompress(archive.read_bytes()) == TEXT


@pytest.mark.skipif(not shutil.which("samtools"), reason="needs samtools")
def test_samtools_indexes_a_restored_bam(cli, tmp_path):
    sam = b"@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:c\tLN:99\nr\t0\tc\t1\t9\t4M\t*\t0\t0\tACGT\tIIII\n"
    subprocess.run(["samtools", "view", "-b", "-o", tmp_path / "x.bam"], input=sam, check=True)
    assert b"stored as it is" in cli("compress", "--rm", "x.bam").stderr
    cli("decompress", "x.bam.dnac")
    subprocess.run(["samtools", "index", tmp_path / "x.bam"], check=True)


def test_zstd_may_begin_with_a_skippable_frame():
    assert content(b"\x50\x2a\x4d\x18\x02\0\0\0ab" + FORMATS[".zst"](TEXT)) == TEXT


def test_damaged_gzip_leaves_no_archive_and_keeps_the_input(cli, tmp_path):
    data = bytearray(gzip.compress(TEXT))
    data[-6] ^= 1
    (tmp_path / "x.gz").write_bytes(data)
    assert b"x.gz: damaged gzip input" in cli("compress", "--rm", "x.gz", status=1).stderr
    assert [file.name for file in tmp_path.iterdir()] == ["x.gz"]


def test_the_command_says_what_comes_back(cli):
    done = cli("compress", "-1", stdin=gzip.compress(TEXT))
    assert b"content is what comes back" in done.stderr
    assert dnacomp.decompress(done.stdout) == TEXT


def test_raw_and_compress_keep_the_compressed_bytes(cli, tmp_path):
    data = gzip.compress(TEXT)
    assert dnacomp.decompress(dnacomp.compress(data)) == data
    (tmp_path / "x.gz").write_bytes(data)
    assert not cli("compress", "--raw", "--rm", "x.gz").stderr
    for target in (None, tmp_path / "other.gz"):
        assert dnacomp.decompress_file(tmp_path / "x.gz.dnac", target).read_bytes() == data


def test_a_plain_file_with_a_gzip_name_comes_back_as_it_was(tmp_path):
    (tmp_path / "x.gz").write_bytes(TEXT)
    archive = dnacomp.compress_file(tmp_path / "x.gz", level=1, remove=True)
    assert dnacomp.decompress_file(archive).read_bytes() == TEXT


@every_format
def test_a_reference_may_be_compressed(suffix):
    archive = dnacomp.compress(TEXT, reference=FORMATS[suffix](TEXT))
    assert dnacomp.decompress(archive, reference=TEXT) == TEXT


@pytest.mark.parametrize("text", [b"", b"A", random.Random(1).randbytes(8 * 0xFF00 + 1)], ids=len)
def test_a_gz_name_gets_gzip(tmp_path, text):
    (tmp_path / "x.dnac").write_bytes(dnacomp.compress(text, 1))
    data = dnacomp.decompress_file(tmp_path / "x.dnac", tmp_path / "x.gz").read_bytes()
    assert gzip.decompress(data) == content(data) == text


@every_format
@pytest.mark.parametrize("kind", ["empty", "several chunks", "compressed already"])
def test_a_name_gets_the_compression_that_it_says(tmp_path, monkeypatch, suffix, kind):
    for name, known in compressing._FORMATS.items():
        monkeypatch.setitem(compressing._FORMATS, name, known._replace(chunk_bytes=1000))
    packed = FORMATS[suffix](TEXT)
    stored = {"empty": b"", "several chunks": TEXT, "compressed already": packed}[kind]
    (tmp_path / "x.dnac").write_bytes(dnacomp.compress(stored, 1))
    data = dnacomp.decompress_file(tmp_path / "x.dnac", tmp_path / f"x{suffix}").read_bytes()
    assert data[:2] == packed[:2]
    assert data == packed if stored is packed else content(data) == stored


@pytest.mark.skipif(not shutil.which("samtools"), reason="needs samtools")
def test_samtools_indexes_the_gzip(cli, tmp_path):
    bases = random_bases(200_000)
    (tmp_path / "x.dnac").write_bytes(dnacomp.compress(fasta(bases, b"chr"), 1))
    cli("decompress", "x.dnac", "-o", "x.fa.gz")
    command = ["samtools", "faidx", tmp_path / "x.fa.gz", "chr:150001-150040"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert (done.stdout.split()[1], done.stderr) == (bases[150_000:150_040], b"")
