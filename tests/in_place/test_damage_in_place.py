"""Every way to read in place mends damage with the archive's recovery data, and warns once."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers.archives import flipped
from helpers.collection_samples import collect, mate_files, ok, refusal, write_files
from helpers.commands import run
from helpers.sequences import fasta, genome
from helpers.servers import serving

import dnacomp
from dnacomp._mount.session import load_fuse

pytestmark = pytest.mark.usefixtures("in_tmp_path")

BASES = genome(300_000)
GENOME = fasta(BASES, b"c")


def damage(blob):
    Path("set.dnac").write_bytes(blob := flipped(blob, 4 * len(blob)))
    return blob


@pytest.fixture
def damaged():
    return damage(collect({"g.fa": GENOME}, recovery=10))


def test_seek(damaged, caplog):
    with dnacomp.open("set.dnac") as file:
        file.seek(100_000)
        assert file.read() == GENOME[100_000:]
    assert caplog.text.count("in memory") == 1


def test_fetch_array(damaged, caplog):
    rows = dnacomp.Archive("set.dnac").fetch_array("c", range(0, len(BASES), 1000), 1000)
    assert rows.tobytes() == BASES
    assert caplog.text.count("in memory") == 1


def test_reads():
    ok("create", "set.dnac", "--recovery", 10, *write_files(mate_files(2, 2000)))
    intact = ok("reads", "set.dnac")
    damage(Path("set.dnac").read_bytes())
    status, text, message = run(["reads", "set.dnac"])
    assert (status, text, message.count("in memory")) == (0, intact, 1)


def test_mount(damaged):
    try:
        load_fuse()
    except ValueError as error:
        pytest.skip(str(error))
    words = ["mount", "set.dnac", "mnt", "--", "cat", "mnt/set/g.fa"]
    done = subprocess.run([sys.executable, "-m", "dnacomp", *words], capture_output=True)
    assert (done.stdout, done.stderr.count(b"in memory")) == (GENOME, 1)


def test_a_url_is_mended_after_damage_but_not_after_a_network_error(damaged, monkeypatch):
    pytest.importorskip("fsspec")
    pytest.importorskip("aiohttp")
    with serving({"set.dnac": damaged}) as server:
        words = ["get", f"{server.url}/set.dnac", "c", "-n", 0]
        status, text, message = run(words)
        assert (status, text, message.count("in memory")) == (0, b">c\n%s\n" % BASES, 1)
        monkeypatch.setattr("dnacomp._read.mending.MendableStore.mend", pytest.fail)
        server.faults = [None, None, *[403] * 20]
        assert "answers 403" in refusal(*words)
