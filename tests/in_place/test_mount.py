"""Other programs read a mount as they read the plain files."""

import errno
import gzip
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers.archives import flipped
from helpers.collection_samples import collect, files_in, ok, refusal, write_files
from helpers.deep_samples import GENOME, pairs
from helpers.fastq_samples import fastq
from helpers.sequences import fasta, genome

import dnacomp
from dnacomp._mount.session import load_fuse

pytestmark = pytest.mark.usefixtures("in_tmp_path")

DNACOMP = [sys.executable, "-m", "dnacomp"]
FASTA = fasta(GENOME, b"chr1 first") + fasta(b"NNnn" + genome(200_000, 2).lower(), b"chr2", 71)


def requires(*programs):
    try:
        load_fuse()
    except ValueError as error:
        pytest.skip(str(error))
    for program in programs:
        if shutil.which(program) is None:
            pytest.skip(f"needs {program}")


def is_mounted():
    return f" {Path('mnt').absolute()} " in Path("/proc/mounts").read_text()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def mount(*words):
    with subprocess.Popen([*DNACOMP, "mount", *words], stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: is_mounted() or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            yield process
        finally:
            process.terminate()
    if is_mounted():
        subprocess.run(["fusermount3", "-u", "-z", "mnt"])
        pytest.fail("the mount was left behind")


def output_of(line):
    return subprocess.run(line.split(), capture_output=True, check=True).stdout


def test_the_real_programs_give_what_they_give_on_plain_files():
    requires("samtools", "bedtools", "bwa")
    pysam = pytest.importorskip("pysam")
    records = pairs(600)
    plain = {"g.fa": FASTA, "run/R1.fq": fastq(records[::2]), "run/R2.fq": fastq(records[1::2])}
    write_files(plain, "plain")
    Path("genes.bed").write_bytes(b"chr2\t100000\t100300\nchr1\t5\t90\n")
    ok("compress", "plain/g.fa", "-o", "g.fa.dnac")
    ok("create", "run.dnac", "plain/run/R1.fq", "plain/run/R2.fq")
    output_of("bwa index -p index plain/g.fa")
    Path("a.sam").write_bytes(output_of("bwa mem index plain/run/R1.fq plain/run/R2.fq"))
    # The CRAM names a reference that is then removed, so only -T can supply the bases.
    Path("gone.fa").write_bytes(FASTA)
    output_of("samtools view -C -T gone.fa -o a.cram a.sam")
    Path("gone.fa").unlink()
    with mount("g.fa.dnac", "run.dnac", "mnt"):
        for line in (
            "samtools faidx {0}/g.fa chr2:150000-150200 chr1",
            "samtools view -T {0}/g.fa a.cram",
            "bedtools getfasta -fi {0}/g.fa -bed genes.bed",
            "bwa mem index {0}/run/R1.fq {0}/run/R2.fq",
        ):
            found, expected = (output_of(line.format(folder)) for folder in ("mnt", "plain"))
            assert found.replace(b"mnt/", b"plain/") == expected != b""
        with pysam.FastaFile("mnt/g.fa") as file:
            assert file.fetch("chr1", 100, 900).encode() == GENOME[100:900]
        assert files_in("mnt") == files_in("plain")
        assert Path("mnt/g.fa").stat().st_mode & 0o777 == 0o400
        assert "allow_other" not in Path("/proc/mounts").read_text().split(os.getcwd())[1][:200]
        with pytest.raises(OSError, match="Read-only"):
            Path("mnt/new").touch()
    assert not Path("mnt").exists()


def test_each_fai_is_the_one_that_samtools_writes():
    requires("samtools")
    lines = [b">a x", b">b", b"> c", b">ACGT", b"ACGT", b"ACGT", b"ACGT", b"ac", b"AC T", b""]
    files = {}
    for seed in range(60):
        rng = random.Random(seed)
        text = rng.choice([b"\n", b"\r\n"]).join([b">first", b"ACGT", *rng.choices(lines, k=4)])
        files[f"{seed}.fa"] = text + rng.choice([b"", b"\n"])
    collect(files | {"own.fa": FASTA, "own.fa.fai": b"kept\n"})
    write_files(files, "plain")
    with mount("set.dnac", "mnt"):
        assert Path("mnt/set/own.fa.fai").read_bytes() == b"kept\n"
        for name, text in files.items():
            subprocess.run(["samtools", "faidx", f"plain/{name}"], capture_output=True)
            paths = [Path(folder, f"{name}.fai") for folder in ("mnt/set", "plain")]
            found, expected = (path.read_bytes() if path.exists() else None for path in paths)
            assert found == expected, text


def test_mates_as_fasta_have_their_own_fai():
    requires("samtools")
    records = pairs(300)
    for name, some in (("one", records[:300]), ("two", records[300:])):
        for mate in (0, 1):
            text = b"".join(b">%s\n%s\n" % record[:2] for record in some[mate::2])
            write_files({f"{name}/s_R{mate + 1}.fa": text})
            subprocess.run(["samtools", "faidx", f"{name}/s_R{mate + 1}.fa"], check=True)
        ok("create", f"{name}.dnac", f"{name}/s_R1.fa", f"{name}/s_R2.fa")
        assert ok("cat", "--interleave", f"{name}.dnac").count(b">") == len(some)
    with mount("one.dnac", "two.dnac", "mnt", "--memory-limit", "200M"):
        for name in ("one", "two"):
            assert files_in(f"mnt/{name}") == files_in(name)


def test_exact_files_are_shown_as_plain_content():
    requires()
    write_files({"run/g.fa.gz": gzip.compress(FASTA), "run/notes.txt": b"notes\n"})
    ok("create", "set.dnac", "run", "--exact")
    ok("compress", "--exact", "run/g.fa.gz", "-o", "one.fa.gz.dnac")
    with mount("set.dnac", "one.fa.gz.dnac", "mnt"):
        shown = files_in("mnt")
    assert shown["one.fa"] == shown["set/g.fa"] == FASTA
    assert sorted(shown) == ["one.fa", "one.fa.fai", "set/g.fa", "set/g.fa.fai", "set/notes.txt"]


def test_damage_is_an_io_error():
    requires()
    blob = dnacomp.compress(content := FASTA * 8, 1, block_size=200_000)
    Path("g.fa.dnac").write_bytes(flipped(blob, 4 * len(blob)))
    with mount("g.fa.dnac", "mnt") as process:
        with open("mnt/g.fa", "rb") as file:
            assert file.read(1000) == content[:1000]
            with pytest.raises(OSError, match=os.strerror(errno.EIO)):
                file.read()
            file.seek(-1000, os.SEEK_END)
            assert file.read() == content[-1000:]
        process.terminate()
        assert b"g.fa: damaged archive" in process.stderr.read()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP], ids=str)
def test_a_signal_leaves_no_mount(number):
    requires()
    Path("g.fa.gz.dnac").write_bytes(dnacomp.compress(FASTA, 1))
    with mount("g.fa.gz.dnac", "mnt") as process:
        assert sorted(os.listdir("mnt")) == ["g.fa", "g.fa.fai"]
        process.send_signal(number)
        assert process.wait(60) == -number


@pytest.mark.parametrize(
    ("command", "status"),
    [("cmp mnt/g.fa plain", 0), ("cmp -s mnt/g.fa g.fa.dnac", 1), ("./no", 127)],
)
def test_the_status_is_the_commands(command, status):
    requires("cmp")
    write_files({"plain": FASTA, "g.fa.dnac": dnacomp.compress(FASTA, 1)})
    words = [*DNACOMP, "mount", "g.fa.dnac", "mnt", "--", *command.split()]
    assert subprocess.run(words, timeout=60).returncode == status
    assert not Path("mnt").exists()


def test_refusals_name_their_cause():
    requires()
    write_files({"a/g.dnac": (blob := dnacomp.compress(b"x")), "g.dnac": blob})
    assert "would hide its files" in refusal("mount", "g.dnac", "a")
    assert "already shown as g" in refusal("mount", "g.dnac", "a/g.dnac", "mnt")


def test_without_fuse_the_message_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "mfusepy", None)
    message = refusal("mount", "g.dnac", "mnt")
    assert all(word in message for word in ("extra 'mount'", "dnacomp reads", "dnacomp extract"))
