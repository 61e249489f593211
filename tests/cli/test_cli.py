"""The commands compress, decompress, cat, test and info."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from helpers.sequences import LAMBDA, random_bases

import dnacomp

ARCHIVE = dnacomp.compress(LAMBDA)
COMMAND = [sys.executable, "-m", "dnacomp"]


@pytest.fixture(autouse=True)
def phage(tmp_path):
    (tmp_path / "a.fa").write_bytes(LAMBDA)


def test_many_files_round_trip_and_inputs_are_kept(cli, tmp_path):
    (tmp_path / "-b").write_bytes(b"")
    assert cli("compress", "--", "a.fa", "-b").stderr == b""
    assert (tmp_path / "a.fa.dnac").read_bytes() == ARCHIVE
    assert cli("test", "a.fa.dnac", "./-b.dnac").stdout == b""
    assert cli("cat", "a.fa.dnac", "./-b.dnac", "a.fa.dnac").stdout == LAMBDA * 2
    (tmp_path / "a.fa").unlink()
    cli("decompress", "a.fa.dnac", "-T", "1", "./-b.dnac", "-f")
    assert (tmp_path / "a.fa").read_bytes() == LAMBDA
    assert len(os.listdir(tmp_path)) == 4


def test_pipes(cli):
    assert cli("compress", stdin=LAMBDA).stdout == ARCHIVE
    assert cli("compress", "-7", "-c", "a.fa").stdout == dnacomp.compress(LAMBDA, 7)
    assert cli("decompress", "-", stdin=ARCHIVE).stdout == LAMBDA


def test_info_as_text_and_as_json(cli):
    assert b"48,502 bases" in cli("info", stdin=ARCHIVE).stdout
    report = json.loads(cli("info", "--json", stdin=ARCHIVE).stdout)
    assert (report["compressed_size"], report["methods"]) == (len(ARCHIVE), {"copy": 1})


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["compress", "gone.fa"], "gone.fa: No such file or directory"),
        (["compress", "new\nline"], "new\\nline: No such file or directory"),
        (["compress", "."], ".: Is a directory"),
        (["compress", "a.fa", "-o", "no/a.dnac"], "no/a.dnac: No such file or directory"),
        (["compress", "a.fa", "-o", "cut.dnac"], "cut.dnac: already exists; -f overwrites it"),
        (["compress", "a.fa", "-o", "/dev/full"], "No space left on device"),
        (["compress", "a.fa", "--reference", "gone"], "gone: No such file or directory"),
        (["decompress", "cut.dnac"], "cut.dnac: truncated archive"),
        (["decompress", "a.fa"], "a.fa: the name does not end in .dnac"),
        (["test", "a.fa"], "a.fa: not a dnacomp archive"),
    ],
)
def test_a_failure_is_one_line_and_changes_nothing(cli, tmp_path, words, line):
    (tmp_path / "cut.dnac").write_bytes(ARCHIVE[:-20])
    (said,) = cli(*words, status=1).stderr.decode().splitlines()
    assert line in said
    found = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert found == {"a.fa": LAMBDA, "cut.dnac": ARCHIVE[:-20]}


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["zip"],
        ["compress", "--level", "0", "a.fa"],
        ["compress", "--block-size", "lots", "a.fa"],
        ["compress", "a.fa", "a.fa", "-o", "out"],
        ["compress", "a.fa", "-c", "--rm"],
    ],
)
def test_a_usage_error_exits_with_2(cli, words):
    assert b"error:" in cli(*words, status=2).stderr


def test_no_archive_goes_to_a_terminal(cli):
    controller, terminal = pty.openpty()
    assert b"terminal" in cli("compress", "-c", "a.fa", stdout=terminal, status=2).stderr
    os.close(controller)
    os.close(terminal)


def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    (tmp_path / "a.fa").write_bytes(random_bases(40_000_000))
    controller, terminal = pty.openpty()
    environment = os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    process = subprocess.Popen(
        [*COMMAND, "compress", "-8", "a.fa"], cwd=tmp_path, stderr=terminal, env=environment
    )
    os.close(terminal)
    shown = b""
    while b"%|" not in shown:
        shown += os.read(controller, 1000)
    process.send_signal(signal.SIGINT)
    with suppress(OSError):
        while more := os.read(controller, 1000):
            shown += more
    os.close(controller)
    assert process.wait() == -signal.SIGINT
    assert b"Traceback" not in shown
    assert os.listdir(tmp_path) == ["a.fa"]


@pytest.mark.parametrize(
    ("words", "unwanted"), [(["--version"], "argparse"), (["compress", "a.fa"], "numpy")]
)
def test_commands_import_only_what_they_use(cli, words, unwanted):
    done = cli(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert b"dnacomp._cli" in done.stderr
    assert unwanted.encode() not in done.stderr


def test_the_version_is_the_wheels(cli):
    from importlib.metadata import version

    assert cli("--version").stdout.decode() == f"dnacomp {version('dnacomp')}\n"
