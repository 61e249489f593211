"""Flags around "--", the strand and numbers of features, and Ctrl-C at the start."""

import signal
import subprocess
import sys

import pytest
from helpers.collection_samples import collect, ok, refusal, write_files
from helpers.commands import run

import dnacomp

pytestmark = pytest.mark.usefixtures("in_tmp_path")

GENOME = b">c\nCTATTTCAT\n"
FEATURES = {
    "g.gff3": b"##gff-version 3\nc\tx\tCDS\t1\t9\t.\t-\t0\tID=a\nc\tx\tCDS\t1\t9\t.\t+\t0\tID=b\n",
    "g.bed": b'c\t0\t9\ta\t0\t"-"\nc\t0\t9\tb\t0\t.\n',
}


def test_flags_may_come_before_two_dashes_and_no_flag_follows_them():
    collect({"-x": b"1", "--": b"2", "y": b"3"}, level=1)
    assert ok("extract", "set.dnac", "-c", "--", "-x", "--") == b"12"
    assert ok("extract", "set.dnac", "y", "-c", "-q", "--", "-x") == b"31"
    assert ok("extract", "-c", "--", "set.dnac", "y") == b"3"
    write_files({"-a": GENOME})
    assert "the output is the input" in refusal("compress", "-fo./-a", "--", "-a")
    assert run(["compress", "-o", "--", "out", "-a"]).status == 2
    assert run(["list", "--", "set.dnac", "more"]).stderr.endswith("arguments: more\n")


@pytest.mark.parametrize("name", FEATURES)
def test_the_strand_is_followed_if_asked_for_and_else_warned_of(name):
    write_files({"g.dnac": dnacomp.compress(GENOME), **FEATURES})
    forward, backward = b">c:1-9\nCTATTTCAT\n", b">c:1-9/rc\nATGAAATAG\n"
    done = run(["get", "g.dnac", "-r", name])
    assert (done.stdout, "-s follows" in done.stderr) == (forward * 2, True)
    assert run(["get", "g.dnac", "-s", "-r", name]) == (0, backward + forward, "")
    assert ok("get", "g.dnac", "-si", "-r", name) == forward + backward


def test_bed_takes_whole_numbers_as_r_and_pandas_write_them():
    write_files({"g.dnac": dnacomp.compress(GENOME)})
    assert ok("get", "g.dnac", "-r", "-", stdin=b"c\t1e+00\t9.0\n") == b">c:2-9\nTATTTCAT\n"
    for start in (b"1.5", b"NA", b"-1", b"1.000"):
        message = refusal("get", "g.dnac", "-r", "-", stdin=b"c\t0\t9\nc\t%s\t9\n" % start)
        assert "line 2 is neither BED nor GFF3, whose start and end are whole" in message


@pytest.mark.parametrize(
    "module", ["dnacomp._cli.dispatch", "dnacomp._api.coding", "dnacomp._native"]
)
def test_ctrl_c_during_the_imports_is_silent(module):
    script = f"""
import os, sys
def interrupt(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        os.kill(os.getpid(), 2)
sys.addaudithook(interrupt)
from dnacomp._cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "cat"], input=b"", capture_output=True)
    assert (done.returncode, done.stderr) == (-signal.SIGINT, b"")
