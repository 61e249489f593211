"""`dnacomp.open` behaves as `gzip.open` does."""

import gzip
import io
import os
import random
import subprocess
import sys
import threading
import time

import numpy
import pytest
from Bio import SeqIO
from helpers.sequences import LAMBDA, fasta, random_bases

import dnacomp


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.dnac"


def test_the_archive_does_not_depend_on_how_it_was_written():
    data, rng, out = fasta(random_bases(9_000_000)), random.Random(0), io.BytesIO()
    with dnacomp.open(out, "wb", 1) as file:
        while (position := file.tell()) < len(data):
            piece = bytearray(data[position : position + rng.choice([1, 999, 70_000, 1_500_000])])
            file.write(piece)
            piece[:] = bytes(len(piece))
            file.flush()
    assert out.getvalue() == dnacomp.compress(data, 1)


def test_text_modes_append_and_exclusive_creation(path):
    with dnacomp.open(path, "xt") as file:
        file.write(">é\nACGT\n")
    with dnacomp.open(str(path), "at", newline="\r\n") as file:
        file.write(">b\nTT\n")
    with pytest.raises(FileExistsError):
        dnacomp.open(path, "x")
    with dnacomp.open(path, "rt") as file:
        assert list(file) == [">é\n", "ACGT\n", ">b\n", "TT\n"]
    assert dnacomp.decompress(path.read_bytes()) == ">é\nACGT\n>b\r\nTT\r\n".encode()


def test_seeking_in_both_directions():
    rng = random.Random(1)
    with dnacomp.open(io.BytesIO(dnacomp.compress(LAMBDA * 4, 1, block_size=9000))) as file:
        for _ in range(30):
            position = file.seek(rng.randrange(4 * len(LAMBDA)))
            assert file.read(100) == (LAMBDA * 4)[position : position + 100]
        assert file.seek(-5, io.SEEK_END) == 4 * len(LAMBDA) - 5
        assert file.read() == LAMBDA[-5:]


def test_a_truncated_archive_never_reads_as_ended():
    with dnacomp.open(io.BytesIO(dnacomp.compress(LAMBDA)[:-1])) as file:
        for _ in range(2):
            with pytest.raises(dnacomp.CorruptError):
                file.read()


def test_an_archive_is_complete_once_its_file_object_is_dropped(path):
    dnacomp.open(path, "wb", 1).write(LAMBDA)
    assert dnacomp.decompress(path.read_bytes()) == LAMBDA


def test_a_file_that_would_block_is_an_error_not_a_loss():
    class Full(io.RawIOBase):
        def write(self, data):
            return None

    with pytest.raises(BlockingIOError), dnacomp.open(Full(), "wb", 1) as file:
        file.write(LAMBDA)


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "atexit.register(file.close)",
        "threading.Thread(target=lambda: (threading.main_thread().join(), file.close())).start()",
    ],
    ids=["never closed", "closed at exit", "closed by a late thread"],
)
@pytest.mark.parametrize(
    ("method", "is_fastq"), [("auto", False), ("auto", True), ("mix", False), ("fcm", False)]
)
def test_an_archive_that_outlives_the_main_thread_is_complete(path, ending, method, is_fastq):
    lines = LAMBDA.splitlines()[1:]
    reads = b"".join(b"@r\n%s\n+\n%s\n" % (line, b"I" * len(line)) for line in lines)
    (source := path.with_name("content")).write_bytes(reads if is_fastq else LAMBDA)
    script = f"""
import atexit, pathlib, sys, threading, dnacomp
file = dnacomp.open(sys.argv[1], "wb", method="{method}")
file.write(pathlib.Path(sys.argv[2]).read_bytes())
{ending}
"""
    subprocess.run([sys.executable, "-c", script, path, source], check=True)
    assert dnacomp.decompress(path.read_bytes()) == source.read_bytes()


@pytest.mark.parametrize(
    ("mode", "keywords", "error"),
    [
        ("rw", {}, ValueError),
        ("wb", {"encoding": "utf-8"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("wb", {"level": 12}, ValueError),
    ],
)
def test_bad_arguments_leave_the_file_alone(path, mode, keywords, error):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        dnacomp.open(path, mode, **keywords)
    assert path.read_bytes() == b"precious"


def test_biopython_reads_and_writes_through_it(path):
    record = SeqIO.read(io.StringIO(LAMBDA.decode()), "fasta")
    with dnacomp.open(path, "wt") as file:
        SeqIO.write(record, file, "fasta")
    with dnacomp.open(path, "rt") as file:
        assert [(found.id, found.seq) for found in SeqIO.parse(file, "fasta")] == [
            (record.id, record.seq)
        ]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_text_gets_the_byte_order_mark_and_positions_that_gzip_gives(path, encoding):
    def written(module):
        with module.open(path, "wt", encoding=encoding) as file:
            file.write(">é\n")
            position = file.tell()
            file.write("ACGT\n")
        return position, module.decompress(path.read_bytes())

    assert written(dnacomp) == written(gzip)


@pytest.mark.parametrize("mode", ["rb", "rt", "ab", "at"])
def test_fileno_is_that_of_the_archive(path, mode):
    path.write_bytes(dnacomp.compress(b""))
    with dnacomp.open(path, mode) as file:
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
    with dnacomp.open(io.BytesIO(), mode) as file, pytest.raises(io.UnsupportedOperation):
        file.fileno()


def test_a_zip_file_is_written_through_it(path):
    with dnacomp.open(path, "wb", 1) as file:
        numpy.savez(file, counts=[3, 1, 2])
    with dnacomp.open(path) as file:
        assert list(numpy.load(file)["counts"]) == [3, 1, 2]


def test_numpy_saves_and_loads_through_it(path):
    array = numpy.arange(100_000).reshape(10, -1)
    with dnacomp.open(path, "wb", 1) as file:
        numpy.save(file, array)
    with dnacomp.open(path) as file:
        # numpy 1.24 reads from the descriptor of any file of these classes.
        assert not isinstance(file, io.FileIO | io.BufferedReader)
        assert (numpy.load(file) == array).all()


def test_dnaio_reads_and_writes_through_it(path):
    dnaio = pytest.importorskip("dnaio")
    reads = [dnaio.SequenceRecord(f"r{n}", "GATTACA" * 9, "I" * 63) for n in range(3000)]
    with dnacomp.open(path, "wb", 1) as file, dnaio.open(file, mode="w", fileformat="fastq") as out:
        for read in reads:
            out.write(read)
    with dnacomp.open(path) as file, dnaio.open(file) as found:
        assert list(found) == reads
    path.write_bytes(dnacomp.compress(b">a\nAC\nGT\n>b\nTT\n"))
    with dnacomp.open(path) as file, dnaio.open(file) as found:
        assert [(one.name, one.sequence) for one in found] == [("a", "ACGT"), ("b", "TT")]


@pytest.mark.parametrize("mode", ["wb", "at"])
def test_the_reference_is_not_opened_for_writing(path, mode):
    path.write_bytes(LAMBDA)
    path.with_name("alias").hardlink_to(path)
    with path.open("ab") as same:
        for file in (path, os.fsencode(path.with_name("alias")), same):
            with pytest.raises(OSError, match="the output is the reference"):
                dnacomp.open(file, mode, reference=path)
    assert path.read_bytes() == LAMBDA


@pytest.mark.parametrize("buffering", [0, -1])
def test_both_ends_of_a_non_blocking_pipe_wait(buffering):
    data = random.Random(3).randbytes(300_000)
    read_end, write_end = os.pipe()
    os.set_blocking(read_end, False)
    os.set_blocking(write_end, False)

    def write():
        time.sleep(0.05)
        with open(write_end, "wb", buffering) as pipe, dnacomp.open(pipe, "wb", 1) as file:
            file.write(data)

    threading.Thread(target=write, daemon=True).start()
    with open(read_end, "rb", buffering) as pipe, dnacomp.open(pipe) as file:
        assert file.read() == data


@pytest.mark.parametrize(("mode", "buffering"), [("rb", 0), ("rb", -1), ("r", -1)])
def test_analysis_reads_a_non_blocking_file_to_its_end(mode, buffering):
    read_end, write_end = os.pipe()
    os.set_blocking(read_end, False)
    os.write(write_end, LAMBDA[:1000])
    threading.Timer(
        0.1, lambda: (os.write(write_end, LAMBDA[1000:2000]), os.close(write_end))
    ).start()
    with open(read_end, mode, buffering) as pipe:
        assert dnacomp.entropy(pipe) == dnacomp.entropy(LAMBDA[:2000])
