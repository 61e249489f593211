"""Blocks of reads wait for their contigs in a temporary file, which must never outlive the run."""

import errno
import io
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from helpers.deep_samples import pairs, use_small_blocks
from helpers.fastq_samples import fastq
from helpers.sequences import random_bases

import dnacomp
from dnacomp._write.reads import rounds, spool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")

RUN = fastq(pairs(2000))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    use_small_blocks(monkeypatch)
    return folder


@pytest.fixture
def spills(monkeypatch):
    monkeypatch.setattr(spool, "_MAX_BYTES_IN_MEMORY", 30_000)


def open_in(folder, process="self"):
    """The sizes of the files that a process has open there, with or without a name."""
    sizes = []
    for link in Path(f"/proc/{process}/fd").iterdir():
        with suppress(FileNotFoundError):
            if str(link.readlink()).startswith(str(folder)):
                sizes.append(link.stat().st_size)
    return sizes


def test_the_file_is_a_fraction_of_the_input_and_changes_no_byte(folder, tmp_path, request):
    in_memory = dnacomp.compress(RUN)
    request.getfixturevalue("spills")
    with dnacomp.open(tmp_path / "a.dnac", "wb", threads=1) as file:
        file.write(RUN[:400_000])
        (size,) = open_in(folder)
        assert size < 400_000 / 3
        file.write(RUN[400_000:])
    assert (tmp_path / "a.dnac").read_bytes() == in_memory
    assert open_in(folder) == os.listdir(folder) == []


@pytest.mark.usefixtures("spills")
def test_blocks_stop_waiting_once_the_contigs_are_complete(folder, tmp_path):
    with dnacomp.open(tmp_path / "a.dnac", "wb", threads=1) as file:
        file.write(RUN * 3)
        assert open_in(folder) == []


@pytest.mark.usefixtures("spills")
def test_an_error_frees_it_at_once(folder):
    class Failing(io.BytesIO):
        def write(self, data):
            assert open_in(folder)
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError), dnacomp.open(Failing(), "wb") as file:
        file.write(RUN)
    assert open_in(folder) == os.listdir(folder) == []


@cache
def shallow_run():
    """With the least memory, more of it waits than may stay in memory."""
    bases = random_bases(3_000_000)
    starts = random.Random(0).choices(range(len(bases) - 300), k=50_000)
    return b"".join(b"@r\n%s\n+\n%s\n" % (bases[at : at + 300], b"F:" * 150) for at in starts)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_signal_leaves_nothing_behind(folder, tmp_path, number):
    command = [sys.executable, "-m", "dnacomp", "compress", "-T1", "--memory=64M", "-o", "a.dnac"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.PIPE, bufsize=0) as process:
        text = memoryview(shallow_run() * 2)
        while not open_in(folder, process.pid):
            assert text
            text = text[process.stdin.write(text[: 1 << 20]) :]
        process.send_signal(number)
        assert process.wait(60) in (-number, 128 + number)
    assert os.listdir(folder) == []
    assert not (tmp_path / "a.dnac").exists()


def test_a_file_that_cannot_grow_is_named_as_the_cause(folder, cli):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    words = "compress", "-c", "--memory=64M"
    done = cli(*words, stdin=shallow_run(), status=1, preexec_fn=limit_files)
    assert f"{folder}: {os.strerror(errno.EFBIG)} for a temporary file" in done.stderr.decode()
    assert os.listdir(folder) == []


@pytest.mark.usefixtures("spills")
def test_a_full_disk_is_named_as_the_cause(folder, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "r+b"))  # noqa: SIM115
    with pytest.raises(OSError, match="set TMPDIR") as caught:
        dnacomp.compress(RUN)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(folder))


@pytest.mark.usefixtures("spills")
def test_other_data_after_the_reads_does_not_wait_without_end(
    folder: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(rounds, "_MAX_ROUND_BYTES", 300_000)
    text = RUN[:100_000] + random.Random(0).randbytes(1_000_000)
    with dnacomp.open(tmp_path / "a.dnac", "wb", threads=1) as file:
        file.write(text)
        assert open_in(folder) == []
    assert dnacomp.decompress((tmp_path / "a.dnac").read_bytes()) == text
