"""Archives at URLs. Every server here is the test's own, on loopback."""

import os
import pickle
import sys
from pathlib import Path

import pytest
from helpers.collection_samples import collect, ok, refusal
from helpers.commands import FILES, USES, run
from helpers.sequences import fasta, genome
from helpers.servers import serving

import dnacomp

fsspec = pytest.importorskip("fsspec")
pytest.importorskip("aiohttp")
pytestmark = pytest.mark.usefixtures("in_tmp_path")

BASES = genome(1_200_000)
GENOME = fasta(BASES, b"c")
ARCHIVE = dnacomp.compress(GENOME, 1, block_size=50_000)
OTHER = dnacomp.compress(GENOME.replace(b"ACGT", b"AGCT"), 1, block_size=50_000)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr("dnacomp._remote.store._PAUSES_SECONDS", (0, 0, 0, 0))
    with serving(FILES | {"g.fa.dnac": ARCHIVE, "bucket/g.fa.dnac": ARCHIVE}) as server:
        yield server


@pytest.fixture
def s3(server, monkeypatch):
    pytest.importorskip("s3fs")
    for name in [name for name in os.environ if name.startswith("AWS_") or "proxy" in name.lower()]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"):
        monkeypatch.setenv(name, os.devnull)
    settings = {"key": "dummy", "secret": "dummy", "endpoint_url": server.url}
    monkeypatch.setitem(fsspec.config.conf, "s3", settings)
    return "s3://bucket/g.fa.dnac"


READERS = {"decompress", "cat", "test", "info", "get", "list", "extract", "reads", "entropy"}


@pytest.mark.parametrize("use", [use for use in USES if use.words[0] in READERS], ids=str)
def test_a_command_reads_urls_as_it_reads_paths(use, server):
    remote = run([f"{server.url}/{word}" if word in FILES else word for word in use.words])
    for name, data in FILES.items():
        Path(name).write_bytes(data)
    assert remote.status == 0, remote.stderr
    assert remote.stdout.replace(f"{server.url}/".encode(), b"") == ok(*use.words)


def test_functions_read_urls(server):
    url = f"{server.url}/g.fa.dnac?signature=x"
    assert pickle.loads(pickle.dumps(dnacomp.Archive(url))).fetch("c", 5, 9) == BASES[5:9].decode()
    assert dnacomp.decompress_file(url) == Path("g.fa")
    assert Path("g.fa").read_bytes() == GENOME
    assert dnacomp.info(url).original_size == len(GENOME)
    with dnacomp.open(url) as file:
        file.seek(700_000)
        assert file.read(9) == GENOME[700_000:700_009]
    assert dnacomp.Collection(f"{server.url}/set.dnac").read("x") == FILES["a.fa"]
    for write in (dnacomp.open, dnacomp.Collection):
        with pytest.raises(ValueError, match="can only be read"):
            write(url, "w")


def test_a_region_takes_a_small_part_of_the_file(server):
    assert dnacomp.Archive(f"{server.url}/g.fa.dnac").fetch("c", 600_000, 601_000)
    assert len(server.sent) <= 4
    assert sum(server.sent) < len(ARCHIVE) / 3


def test_a_region_of_a_superblock_is_traced_through_its_copies(server):
    bases = BASES[:300_000]
    members = {
        f"{n}.fa": fasta(bases := bases.replace(b"ACGTA", b"ACCTA", 50), b"c") for n in "abc"
    }
    server.files["three.dnac"] = collect(members)
    found = dnacomp.Collection(f"{server.url}/three.dnac")["c"].fetch("c", 1000, 9000)
    assert found.encode() == bases[1000:9000]


@pytest.mark.parametrize("fault", ["whole", "short", "cut", 503])
@pytest.mark.parametrize("first", [0, 2])
def test_a_passing_fault_ends_in_the_right_bytes(fault, first, server):
    server.faults = [None] * first + [fault] * 3
    assert ok("cat", f"{server.url}/g.fa.dnac") == GENOME


def test_a_lasting_fault_is_named(server):
    assert "answers 404" in refusal("cat", f"{server.url}/missing.dnac")
    server.files["empty"] = b""
    assert "it is empty" in refusal("cat", f"{server.url}/empty")
    for fault, cause in (500, "answers 500"), (403, "answers 403"), ("cut", "cut short"):
        server.faults = [fault] * 20
        assert cause in refusal("get", f"{server.url}/g.fa.dnac", "c:1-9")


def test_a_file_that_changes_is_an_error(server):
    archive = dnacomp.Archive(f"{server.url}/g.fa.dnac")
    server.files["g.fa.dnac"] = OTHER
    with pytest.raises(OSError, match="changed on the server"):
        archive.fetch("c", 600_000, 601_000)


def test_s3(s3, server):
    assert ok("cat", s3) == GENOME
    archive = dnacomp.Archive(s3)
    assert archive.fetch("c", 5, 9) == BASES[5:9].decode()
    server.files["bucket/g.fa.dnac"] = OTHER
    with pytest.raises(OSError, match="changed on the server"):
        archive.fetch("c", 600_000, 601_000)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_makes_its_own_connections(server):
    archive = dnacomp.Archive(f"{server.url}/g.fa.dnac")
    if (child := os.fork()) == 0:
        try:
            os._exit(archive.fetch("c", 600_000, 600_099).encode() != BASES[600_000:600_099])
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0


def test_without_fsspec_the_message_names_the_extra(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "fsspec.core", None)
    assert "extra 'remote'" in refusal("cat", f"{server.url}/g.fa.dnac")
