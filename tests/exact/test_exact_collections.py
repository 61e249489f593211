"""A delivered folder, given back as it was."""

import gzip
import hashlib
import json
import lzma
import os
import pty
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import gzip_writers as writers
from helpers.archives import flipped
from helpers.collection_samples import files_in, mate_files, ok, refusal, tar_of, write_files
from helpers.commands import run
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._collection import deleting, exact_planning
from dnacomp._collection.edit import Edit
from dnacomp._exact import reading
from dnacomp._format.frames import HEADER, Kind
from dnacomp._format.originals import Entry

pytestmark = pytest.mark.usefixtures("in_tmp_path")

R1, R2 = mate_files(2, 300).values()
BASES = random_bases(20_000)
PLAIN = {
    "fastq/s_R1.fastq": R1,
    "fastq/s_R2.fastq": R2,
    "fastq/undetermined.fastq": b"",
    "genome.fa": fasta(BASES, b"chr1"),
    "notes.txt": b"some notes\n",
}
PACKED = {
    "fastq/s_R1.fastq.gz": writers.bgzf_by_zlib(R1),
    "fastq/s_R2.fastq.gz": writers.by_zlib(R2, 1),
    "fastq/undetermined.fastq.gz": gzip.compress(b""),
    "genome.fa.gz": writers.with_every_field(PLAIN["genome.fa"]),
    "notes.txt.xz": lzma.compress(PLAIN["notes.txt"]),
}
SUMS = "".join(f"{hashlib.md5(data).hexdigest()}  {name}\n" for name, data in PACKED.items())
OTHERS = {
    "._sidecar": b"\0\5\x16\7",
    "md5sums.txt": SUMS.encode(),
    "reports.tar": tar_of({"a.html": b"a"}),
    "run.sh": b"#!/bin/sh\n",
}


@pytest.fixture(autouse=True)
def _delivery(in_tmp_path):
    write_files(PACKED | OTHERS, "run")
    Path("run/logs/empty").mkdir(0o750, parents=True)
    Path("run/run.sh").chmod(0o755)
    Path("run/md5sums.txt").chmod(0o400)
    for name, target in {
        "latest": "fastq",
        "dangling": "/no/such/file",
        "sums": "md5sums.txt",
    }.items():
        Path("run", name).symlink_to(target)
    for number, path in enumerate(Path("run").rglob("*")):
        os.utime(path, ns=(0, 1_600_000_000_123_456_789 + number), follow_symlinks=False)


def tree(folder):
    found = {}
    for root, folders, files in os.walk(folder):
        for path in (Path(root, name) for name in folders + files):
            status = path.lstat()
            data = os.readlink(path) if path.is_symlink() else path.is_file() and path.read_bytes()
            found[str(path.relative_to(folder))] = status.st_mode, status.st_mtime_ns, data
    return found


def extracted(*words):
    ok("extract", "run.dnac", "-C", "out", *words)
    return tree("out")


def test_the_same_tree_comes_back():
    ok("create", "run.dnac", "run", "--exact")
    assert extracted() == tree("run")
    assert extracted("-f").keys() == tree("run").keys()
    assert "already exists" in refusal("extract", "run.dnac", "-C", "out", "latest")
    joined = b"".join(data for _, data in sorted((PACKED | OTHERS).items()))
    assert ok("decompress", "-c", "run.dnac") == joined
    assert ok("decompress", stdin=Path("run.dnac").read_bytes()) == joined
    assert ok("extract", "run.dnac", "-c", "s_R2") == PACKED["fastq/s_R2.fastq.gz"]


def test_python_gives_the_same_archive_on_any_threads_or_executor():
    ok("create", "run.dnac", "run", "--exact", "-T", "1")
    with ThreadPoolExecutor(1) as executor:
        for keywords in {"threads": 3}, {"executor": executor}:
            with dnacomp.Collection("py.dnac", "w", exact=True, **keywords) as collection:
                collection.add("run")
            assert Path("py.dnac").read_bytes() == Path("run.dnac").read_bytes()


def test_readers_of_sequence_get_the_content():
    ok("create", "run.dnac", "run", "--exact")
    with dnacomp.Collection("run.dnac") as collection:
        assert collection.read("s_R1.fastq") == collection.read("s_R1") == R1
        assert collection["genome"].fetch("chr1", 5, 50) == BASES[5:50].decode()
        collection.extract("plain", plain=True)
        collection.extract("bgzf", "*R2*", gzip=True)
    assert files_in("plain") == PLAIN | OTHERS | {"sums": OTHERS["md5sums.txt"]}
    assert gzip.decompress(Path("bgzf/fastq/s_R2.fastq.gz").read_bytes()) == R2
    assert R1 + R2 in ok("cat", "run.dnac")
    assert ok("get", "run.dnac", "chr1:1-4").split()[1] == BASES[:4]
    info = dnacomp.info("run.dnac")
    assert sum(info.streams.values()) == info.compressed_size == os.path.getsize("run.dnac")
    assert 0 < info.streams["recipes"] < 300


def test_md5s_are_listed_as_md5sum_checks_them():
    write_files({"odd\\name\n.txt": b"odd"}, "run")
    for flags in ["--exact"], []:
        ok("create", "-f", "run.dnac", "run", *flags)
        ok("extract", "run.dnac", "-C", folder := f"out{len(flags)}")
        listed = ok("list", "run.dnac", "--md5")
        subprocess.run(
            ["md5sum", "-c", "--strict", "--quiet"], input=listed, cwd=folder, check=True
        )
        rows = map(json.loads, ok("list", "run.dnac", "--md5", "--json").splitlines())
        with dnacomp.Collection("run.dnac") as collection:
            assert {row["name"]: row["md5"] for row in rows} == collection.md5s()
            assert listed.count(b"\n") == len(collection)


def test_differences_from_a_folder_are_named():
    ok("create", "run/run.dnac", "run", "--exact")
    assert ok("test", "run/run.dnac", "--against", "run") == b""
    write_files({"fastq/s_R1.fastq.gz": gzip.compress(R1), "run.sh": b"#!/bin/sh\n\n"}, "run")
    write_files({"new/file": b""}, "run")
    for name in "genome.fa.gz", "latest", "sums":
        Path("run", name).unlink()
    Path("run/sums").symlink_to("run.sh")
    Path("run/logs/empty").rename("run/logs/other")
    expected = {
        "fastq/s_R1.fastq.gz": "differs",
        "genome.fa.gz": "missing",
        "latest": "missing",
        "logs/empty": "missing",
        "logs/other": "extra",
        "new/file": "extra",
        "run.sh": "differs",
        "sums": "differs",
    }
    status, printed, _ = run(["test", "run/run.dnac", "--against", "run"])
    assert status == 1
    assert printed.decode() == "".join(f"{how}\t{name}\n" for name, how in expected.items())
    with dnacomp.Collection("run/run.dnac") as collection:
        assert collection.check("run") == expected


def test_a_member_that_is_not_exact_matches_a_compressed_file():
    ok("create", "run.dnac", "run/fastq")
    assert ok("test", "run.dnac", "--against", "run/fastq") == b""
    write_files({"s_R2.fastq.gz": gzip.compress(R2[:-1])}, "run/fastq")
    assert run(["test", "run.dnac", "--against", "run/fastq"])[:2] == (
        1,
        b"differs\ts_R2.fastq.gz\n",
    )


def test_add_goes_on_exactly_and_remove_keeps_the_rest():
    ok("create", "run.dnac", "run", "--exact")
    write_files({"late.fa.gz": gzip.compress(fasta(BASES[::-1]))}, "run")
    ok("add", "run.dnac", "run/late.fa.gz")
    assert "already has" in refusal("add", "run.dnac", write_files({"latest": b""})[0])
    expected = tree("run")
    for number, name in enumerate(["dangling", "fastq/s_R1.fastq.gz", "._sidecar", "logs/empty"]):
        ok("remove", "run.dnac", name, "--verify")
        del expected[name]
        ok("extract", "run.dnac", "-C", number)
        assert tree(str(number)) == expected
    piped = Path("run.dnac").read_bytes()
    assert "only as a file" in refusal("create", "copy.dnac", "-", stdin=piped)
    ok("create", "copy.dnac", "run.dnac")
    ok("extract", "copy.dnac", "-C", "copy")
    assert tree("copy") == expected


def test_exact_and_other_members_mix():
    ok("create", "run.dnac", "run/genome.fa.gz")
    with dnacomp.Collection("run.dnac", "a", exact=True) as collection:
        collection.add(PACKED["fastq/s_R1.fastq.gz"], name="r.fq.gz")
    ok("add", "run.dnac", "--no-exact", "run/notes.txt.xz")
    ok("add", "run.dnac", "-", stdin=PACKED["fastq/s_R2.fastq.gz"])
    extracted()
    assert files_in("out") == {
        "genome.fa": PLAIN["genome.fa"],
        "r.fq.gz": PACKED["fastq/s_R1.fastq.gz"],
        "notes.txt": PLAIN["notes.txt"],
        "stdin": PACKED["fastq/s_R2.fastq.gz"],
    }


def test_a_damaged_recipe_spoils_only_its_gzip_file():
    ok("create", "run.dnac", "run", "--exact")
    data = Path("run.dnac").read_bytes()
    place = data.index(HEADER + Kind.RECIPE.to_bytes()) + 12
    Path("run.dnac").write_bytes(flipped(data, 8 * place))
    for command in "test", "extract":
        assert "fastq/s_R1.fastq.gz: damaged archive: a recipe" in refusal(command, "run.dnac")
    assert R1 + R2 in ok("cat", "run.dnac")
    assert extracted("--plain")["fastq/s_R1.fastq"][2] == R1
    assert "lost the recipe of fastq/s_R1" in refusal("extract", "run.dnac", "--salvage", "-C", "s")
    assert files_in("s/fastq") == {
        "s_R1.fastq": R1,
        "s_R2.fastq.gz": PACKED["fastq/s_R2.fastq.gz"],
        "undetermined.fastq.gz": PACKED["fastq/undetermined.fastq.gz"],
    }


def test_a_salvage_finds_the_recipes_from_a_directorys_copy():
    ok("create", "run.dnac", "run/fastq", "--exact")
    data = Path("run.dnac").read_bytes()
    Path("run.dnac").write_bytes(flipped(data, 8 * 45))
    assert "salvaged 3 of 3" in refusal("extract", "run.dnac", "--salvage", "-C", "out")
    assert tree("out") == tree("run/fastq")


def test_set_id_bits_are_not_restored_and_old_folders_keep_their_modes():
    Path("run/run.sh").chmod(0o6755)
    Path("run/logs").chmod(0o2775)
    ok("create", "run.dnac", "run", "--exact")
    Path("out/fastq").mkdir(0o700, parents=True)
    modes = {name: stat.S_IMODE(mode) for name, (mode, _, _) in extracted().items()}
    assert (modes["run.sh"], modes["logs"], modes["fastq"]) == (0o755, 0o775, 0o700)


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([("../escape", "x")], "cannot be a member's name"),
        ([("/escape", None)], "cannot be a member's name"),
        ([("door", "../outside"), ("door/link", "x")], "beneath a link"),
        ([("door", "../outside"), ("door/folder", None)], "beneath a link"),
        ([("fastq", "../outside")], "beneath a link"),
        ([("run.sh", "../outside/x")], "two members are named"),
        ([("old/link", "x")], "leads out of the folder"),
    ],
)
def test_no_entry_leads_out_of_the_folder(entries, cause, monkeypatch):
    """The collection is forged by skipping the checks of names."""
    add = exact_planning.ExactPlan.add

    def add_with_entries(plan, *arguments):
        add(plan, *arguments)
        plan.entries = {name: Entry(name, 0o777, 0, target) for name, target in entries}

    with monkeypatch.context() as patch:
        patch.setattr(exact_planning.ExactPlan, "add", add_with_entries)
        patch.setattr("dnacomp._collection.edit._links_of", lambda plan: [])
        ok("create", "run.dnac", "run", "--exact")
    for folder in "outside", "out":
        Path(folder).mkdir()
    Path("out/old").symlink_to("../outside")
    before = tree(".")
    assert cause in refusal("extract", "run.dnac", "-f", "-C", "out")
    assert tree(".") == before


def test_rm_leaves_only_the_collection():
    before = tree("run")
    ok("create", "run.dnac", "run", "--exact", "--rm")
    assert tree("run") == {}
    assert extracted() == before


def test_rm_deletes_nothing_before_the_archive_is_synced(monkeypatch):
    events, fsync, run_deletion = [], os.fsync, deleting.Deletion.run

    def syncing(descriptor):
        events.append("folder" if stat.S_ISDIR(os.fstat(descriptor).st_mode) else "file")
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", syncing)
    monkeypatch.setattr(
        deleting.Deletion, "run", lambda *words: events.append("rm") or run_deletion(*words)
    )
    ok("create", "run.dnac", "run", "--exact", "--rm")
    assert events[-3:] == ["file", "folder", "rm"]


def test_rm_deletes_nothing_if_verification_fails(monkeypatch):
    before = tree("run")
    monkeypatch.setattr(reading.FileReading, "md5", bytes(16))
    assert "verification failed" in refusal("create", "run.dnac", "run", "--exact", "--rm")
    assert tree("run") == before
    assert not Path("run.dnac").exists()


def test_rm_keeps_what_changed_or_came_meanwhile(monkeypatch):
    finish = Edit.finish

    def change_and_finish(edit):
        status = os.stat("run/run.sh")
        write_files({"run.sh": b"#!/bin/ZZ\n", "fastq/new": b""}, "run")
        os.utime("run/run.sh", ns=(status.st_atime_ns, status.st_mtime_ns))
        Path("run/latest").unlink()
        Path("run/latest").symlink_to("logs")
        finish(edit)

    monkeypatch.setattr(Edit, "finish", change_and_finish)
    message = refusal("create", "run.dnac", "run", "--exact", "--rm")
    assert message.count("it changed while it was read, so it was kept") == 2
    assert tree("run").keys() == {"run.sh", "latest", "fastq", "fastq/new"}
    assert extracted()["run.sh"][2] == OTHERS["run.sh"]


def test_rm_keeps_what_is_not_in_the_collection():
    write_files({"reference.fa": PLAIN["genome.fa"], "gone.fa": b">x\nA\n", "back.fa": b">y\nC\n"})
    inputs = "reference.fa", "gone.fa", "back.fa", "run/reports.tar", "run/sums"
    with dnacomp.Collection("run.dnac", "w", reference="reference.fa") as collection:
        collection.add(*inputs, remove=True)
        collection.remove("back.fa")
        assert Path("gone.fa").exists()
    assert [name for name in inputs if not os.path.lexists(name)] == ["gone.fa"]


def test_one_note_tells_of_a_list_of_checksums():
    def notes(*words):
        return run(["create", "-f", "run.dnac", *words]).stderr.count("--exact")

    assert notes("run") == 1
    assert notes("run", "--exact") == notes("run/fastq") == notes("run/md5sums.txt") == 0


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("compress run/genome.fa.gz -o a.dnac", "; not verified"),
        ("compress --exact --verify run/genome.fa.gz -o a.dnac", "; verified"),
        ("create a.dnac --exact --rm run/genome.fa.gz", "; verified"),
    ],
)
def test_a_terminal_is_told_the_sizes(words, ending):
    controller, terminal = pty.openpty()
    with open(controller, "rb", buffering=0) as screen, open(terminal, "wb") as errors:
        subprocess.run([sys.executable, "-m", "dnacomp", *words.split()], stderr=errors, check=True)
        last = screen.read(1 << 16).decode().splitlines()[-1]
    assert f"{len(PACKED['genome.fa.gz']):,} bytes became {os.path.getsize('a.dnac'):,} (" in last
    assert last.endswith(ending)


def test_mates_that_lie_apart_are_paired_and_keep_their_order():
    files = {
        "a/s_L001_R1.fq.gz": writers.by_zlib(R1),
        "a/s_L001_R1.fq.gz.md5": b"0" * 32,
        "b/genome.fa.gz": PACKED["genome.fa.gz"],
        "c/s_L001_R2.fq.gz": writers.bgzf_by_zlib(R2),
    }
    write_files(files, "apart")
    ok("create", "run.dnac", "apart", "--exact", "--verify")
    assert [len(lane) for lane in dnacomp.info("run.dnac").samples[0]["lanes"]] == [2]
    assert ok("decompress", "-c", "run.dnac") == b"".join(files.values())
    assert ok("list", "run.dnac", "--md5").decode().split()[1::2] == [*files]
    ok("remove", "run.dnac", "genome")
    del files["b/genome.fa.gz"]
    extracted()
    assert files_in("out") == files
    assert "cannot unzip" in refusal("add", "run.dnac", "--unzip", "run/run.sh")
