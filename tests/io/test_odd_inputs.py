"""Inputs that change while they are read, BGZF without its last block, and a full TMPDIR."""

import errno
import io
import os
import tempfile
from pathlib import Path

import pytest
from helpers.collection_samples import collect, mate_files, ok, refusal, write_files
from helpers.commands import run
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._collection import sequential
from dnacomp._io.input import InputFile
from dnacomp._native import bgzf

pytestmark = pytest.mark.usefixtures("in_tmp_path")

GENOME, READS = fasta(random_bases(3000)), fastq(reads(400))
LINES = ["compress -1 --verify a.fa -o new.dnac", "create -1 new.dnac a.fa", "add set.dnac a.fa"]


@pytest.fixture
def resize_while_read(monkeypatch):
    """Makes a.fa, and returns a function that says what size its first read will find."""
    write_files({"a.fa": GENOME * 10})
    collect({"old": b"old"}, level=1)
    read_some = InputFile.read_some

    def resize(size):
        def resizing(file, *count):
            if file.label == "a.fa" and os.path.getsize("a.fa") != size:
                os.truncate("a.fa", size)
            return read_some(file, *count)

        monkeypatch.setattr(InputFile, "read_some", resizing)

    return resize


@pytest.mark.parametrize("line", [*LINES, "entropy a.fa"])
def test_an_input_that_is_truncated_is_an_error(line, resize_while_read):
    before = Path("set.dnac").read_bytes()
    resize_while_read(20_000)
    assert refusal(*line.split()).endswith(
        " a.fa: it changed while it was read: it was truncated\n"
    )
    assert (Path("new.dnac").exists(), Path("set.dnac").read_bytes()) == (False, before)


@pytest.mark.parametrize("line", LINES)
def test_an_input_that_grows_gets_a_warning(line, resize_while_read):
    resize_while_read(40_000)
    done = run([*line.split(), "-q"])
    assert (done.status, done.stderr.count("a.fa: warning: it grew")) == (0, 1)


def test_functions_notice_a_changing_input_too(resize_while_read, caplog):
    resize_while_read(40_000)
    dnacomp.compress_file("a.fa", level=1)
    assert [(one.levelname, "grew" in one.message) for one in caplog.records] == [("WARNING", True)]
    resize_while_read(20_000)
    with (
        pytest.raises(ValueError, match="truncated"),
        dnacomp.Collection("set.dnac", "a") as edited,
    ):
        edited.add("a.fa")


@pytest.mark.parametrize("text", [GENOME, READS, READS.replace(b"\n", b"\r\n")], ids=range(3))
def test_bgzf_without_its_last_block_is_read_with_a_note(text):
    write_files({"a.gz": bgzf.compress(text)})
    for line in ("compress -1 a.gz", "create -1 set.dnac a.gz", "entropy a.gz"):
        done = run(line.split())
        assert (done.status, done.stderr.count("a.gz: it is BGZF without the end")) == (0, 1)
    assert ok("cat", "a.dnac") == ok("cat", "set.dnac") == text
    assert run(["compress", "-1", "-qf", "a.gz"]) == (0, b"", "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GENOME[:-5], "inside a line"),
        (GENOME + b">next\n", "inside a record"),
        (READS + b"@x\n", "inside a record"),
        (READS + b"@x\nAC\n", "inside a record"),
        (READS + b"@x\nAC\n+\n", "inside a record"),
        (b"BAM\1\0\0\n", "not text"),
    ],
    ids=range(6),
)
def test_bgzf_that_stops_early_is_refused(text, cause):
    write_files({"a.gz": bgzf.compress(text)})
    for line in ("compress -1 a.gz", "create -1 set.dnac a.gz"):
        assert cause in refusal(*line.split())
    assert os.listdir() == ["a.gz"]


@pytest.mark.parametrize("line", ["cat", "extract - -c", "list -"])
def test_a_full_temporary_folder_is_named(line, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    ok("create", "-1", "run.dnac", *write_files(mate_files()))
    monkeypatch.setattr(sequential, "_MAX_SPOOLED_IN_MEMORY_BYTES", 1)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: Full())
    done = run(line.split(), stdin=Pipe(Path("run.dnac").read_bytes()))
    assert done.stderr.startswith(f"dnacomp: {tempfile.gettempdir()}: No space left")
