"""Whatever goes wrong, the input stays and no partial output passes for whole."""

import errno
import gzip
import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.sequences import LAMBDA

import dnacomp
from dnacomp._api.coding import Compressor
from dnacomp._api.transfer import Transfer
from dnacomp._io.output import Output
from dnacomp._write.writer import ArchiveWriter

resource = pytest.importorskip("resource")
COMMAND = [sys.executable, "-m", "dnacomp"]


@pytest.fixture
def source(tmp_path):
    (tmp_path / "x.fa").write_bytes(LAMBDA)
    return tmp_path / "x.fa"


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture(params=["written", "read"])
def fault(request, monkeypatch):
    """Spoils a byte on its way to the output, or on its way to the encoder."""
    owner = Output if request.param == "written" else ArchiveWriter
    write = owner.write
    monkeypatch.setattr(
        owner, "write", lambda self, data: write(self, memoryview(bytes(data[:-1]) + b"?"))
    )
    return request.param


@pytest.mark.parametrize("flag", ["verify", "remove"])
def test_a_failed_verification_keeps_the_input_and_leaves_no_archive(source, fault, flag):
    with pytest.raises(dnacomp.CorruptError, match="verification failed"):
        dnacomp.compress_file(source, level=1, **{flag: True})
    assert files(source.parent) == {"x.fa": LAMBDA}


@pytest.mark.parametrize("fault", ["read"], indirect=True)
def test_output_that_cannot_be_read_back_is_verified_too(source, fault):
    with pytest.raises(dnacomp.CorruptError, match="verification failed"):
        dnacomp.compress_file(source, os.devnull, 1, verify=True)


def test_verifying_works_on_pipes(cli):
    text = LAMBDA * 20
    assert dnacomp.decompress(cli("compress", "-1", "--verify", stdin=text).stdout) == text


def test_the_input_goes_only_after_the_archive_and_its_folder_are_synced(source, monkeypatch):
    synced = []

    def record(descriptor):
        synced.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), source.exists()))

    monkeypatch.setattr(os, "fsync", record)
    archive = dnacomp.compress_file(source, level=1, remove=True)
    assert synced == [(False, True), (True, True)]
    assert list(source.parent.iterdir()) == [archive]
    dnacomp.decompress_file(archive, remove=True)
    assert files(source.parent) == {"x.fa": LAMBDA}


def test_a_folder_that_cannot_be_read_is_synced_with_the_rest(source, monkeypatch):
    """Permissions would not bind root, so the refusal is simulated."""
    real_open, synced = os.open, []

    def open_but_not_the_folder(path, flags, *more, **keywords):
        if path == source.parent and flags == os.O_RDONLY:
            raise OSError(errno.EACCES, "Permission denied")
        return real_open(path, flags, *more, **keywords)

    monkeypatch.setattr(os, "open", open_but_not_the_folder)
    monkeypatch.setattr(os, "sync", lambda: synced.append(source.exists()))
    dnacomp.compress_file(source, level=1, remove=True)
    assert (synced, list(files(source.parent))) == ([True], ["x.fa.dnac"])


def test_the_name_of_a_folder_is_no_output(source):
    with pytest.raises(IsADirectoryError):
        dnacomp.compress_file(source, f"{source.parent}/new/", 1)
    assert files(source.parent) == {"x.fa": LAMBDA}


def test_a_failed_sync_keeps_the_input(source, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.close(-1))
    with pytest.raises(OSError, match=r"x\.fa\.dnac"):
        dnacomp.compress_file(source, level=1, remove=True)
    assert files(source.parent) == {"x.fa": LAMBDA}


def test_an_input_that_grows_meanwhile_is_kept(source):
    def grow(done):
        with source.open("ab") as file:
            file.write(b"ACGT\n")

    transfer = Transfer(source, None, remove=True, progress=grow)
    with pytest.raises(OSError, match="changed while it was read"):
        transfer.compress(Compressor(1, "auto", 1, None, {}), verify=False, raw=False)
    assert source.read_bytes().startswith(LAMBDA + b"ACGT\n")


def test_nothing_is_deleted_for_a_device_or_through_a_link(source):
    dnacomp.compress_file(source, os.devnull, 1, remove=True)
    link = source.with_name("link")
    link.symlink_to(source)
    dnacomp.compress_file(link, level=1, remove=True)
    assert link.read_bytes() == LAMBDA


def test_the_reference_is_neither_deleted_nor_overwritten(source):
    with pytest.raises(ValueError, match="will not delete the reference"):
        dnacomp.compress_file(source, reference=source, remove=True)
    with pytest.raises(OSError, match="the output is the reference"):
        dnacomp.compress_file(__file__, source, reference=source, force=True)
    assert files(source.parent) == {"x.fa": LAMBDA}


def test_two_inputs_never_share_an_output(cli, source):
    other = gzip.compress(b">other\n")
    source.with_name("x.fa.gz").write_bytes(other)
    cli("compress", "-1", "-f", "--rm", "x.fa", "x.fa.gz", status=1)
    assert files(source.parent) == {"x.fa.dnac": dnacomp.compress(LAMBDA, 1), "x.fa.gz": other}


@pytest.mark.parametrize("command", ["compress", "decompress"])
def test_a_full_disk_keeps_the_input_and_the_old_output(cli, tmp_path, command):
    before = {"in": dnacomp.compress(LAMBDA, 1), "out": b"old"}
    for name, data in before.items():
        (tmp_path / name).write_bytes(data)

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = cli(command, "-f", "--rm", "in", "-o", "out", status=1, preexec_fn=fill, env=environment)
    assert done.stderr == b"dnacomp: out: File too large\n"
    assert files(tmp_path) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("text", [b"A", LAMBDA], ids=len)
def test_a_full_standard_output_is_reported_once(cli, text):
    with open("/dev/full", "wb") as full:
        done = cli("compress", "-1", stdin=text, stdout=full, status=1)
    assert done.stderr == b"dnacomp: stdout: No space left on device\n"


def test_a_closed_pipe_ends_the_command_quietly(cli):
    read_end, write_end = os.pipe()
    os.close(read_end)
    with open(write_end, "wb") as pipe:
        done = cli("cat", stdin=dnacomp.compress(LAMBDA, 1), stdout=pipe, status=-signal.SIGPIPE)
    assert not done.stderr


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_kill_in_the_middle_leaves_the_old_output(tmp_path, number):
    (tmp_path / "out").write_bytes(b"old")
    command = [*COMMAND, "compress", "-1", "-T1", "-f", "-o", tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        # More than can be in flight, so part of the archive has been written.
        for _ in range(400):
            process.stdin.write(LAMBDA)
        process.send_signal(number)
        process.stdin.close()
        assert process.wait() == -number
    left = files(tmp_path)
    assert left.pop("out") == b"old"
    # Only a kill on a system without nameless files can leave a draft, and that is truncated.
    assert not left or number == signal.SIGKILL
    for draft in left.values():
        with pytest.raises(dnacomp.CorruptError):
            dnacomp.decompress(draft)


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
def test_the_output_may_not_be_the_input(source, link):
    target = source
    if link:
        link(target := source.with_name("alias"), source)
    with pytest.raises(OSError, match="the output is the input"):
        dnacomp.compress_file(source, target, force=True, remove=True)
    assert source.read_bytes() == LAMBDA


def test_standard_output_may_not_be_appended_to_the_input(cli, source):
    with source.open("ab") as same:
        assert b"is the input" in cli("compress", "-c", "x.fa", stdout=same, status=1).stderr
    assert source.read_bytes() == LAMBDA


def test_one_bad_file_does_not_stop_the_others(cli, source):
    source.with_name("cut.gz").write_bytes(gzip.compress(LAMBDA)[:99])
    source.with_name("folder").mkdir()
    done = cli("compress", "-1", "--rm", "missing", "cut.gz", "folder", "x.fa", status=1)
    assert [line.split(b": ")[1] for line in done.stderr.splitlines()] == [
        b"missing",
        b"cut.gz",
        b"folder",
    ]
    source.with_name("bad.dnac").write_bytes(dnacomp.compress(LAMBDA, 1)[:-1])
    cli("decompress", "--rm", "bad.dnac", "cut.gz", "x.fa.dnac", status=1)
    assert sorted(os.listdir(source.parent)) == ["bad.dnac", "cut.gz", "folder", "x.fa"]
    assert source.read_bytes() == LAMBDA


def test_permissions_and_modification_time_carry_over(source):
    source.chmod(0o440)
    os.utime(source, ns=(0, 1_234_567_890 * 10**9))
    archive = dnacomp.compress_file(source, level=1)
    for file in (archive, dnacomp.decompress_file(archive, source.with_name("back.gz"))):
        assert (stat.S_IMODE(file.stat().st_mode), file.stat().st_mtime) == (0o440, 1_234_567_890)
