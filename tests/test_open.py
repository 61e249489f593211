"""`dnacomp.open` behaves as `gzip.open` does."""

import io
import random
import subprocess
import sys

import pytest
from Bio import SeqIO
from sequences import LAMBDA, LAMBDA_PATH, fasta, random_bases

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
@pytest.mark.parametrize("method", ["mix", "fcm"])
def test_an_archive_that_outlives_the_main_thread_is_complete(path, ending, method):
    script = f"""
import atexit, pathlib, sys, threading, dnacomp
file = dnacomp.open(sys.argv[1], "wb", method="{method}")
file.write(pathlib.Path(sys.argv[2]).read_bytes())
{ending}
"""
    subprocess.run([sys.executable, "-c", script, path, LAMBDA_PATH], check=True)
    assert dnacomp.decompress(path.read_bytes()) == LAMBDA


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
