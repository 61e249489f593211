"""Folders, tars and names as real systems make them."""

import gzip
import os
import resource
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    files_in,
    mate_files,
    members_of,
    ok,
    refusal,
    tar_of,
    write_files,
)
from helpers.commands import run
from helpers.fastq_samples import fastq, reads

from dnacomp._io import drafts
from dnacomp._native import bgzf

pytestmark = pytest.mark.usefixtures("in_tmp_path")

A, B = b">c1\nAAGGCGCTTA\n", b">c2\nGGCCGGCCAT\n"
SIDECAR = b"\0\5\x16\7\0\2\0\0Mac OS X".ljust(163, b"\0")


@pytest.mark.parametrize("flags", ["-g snapshot", "-V label", "-V label -g snapshot -z"])
def test_gnu_tars_give_what_gnu_tar_lists(flags):
    if not shutil.which("tar") or b"GNU" not in subprocess.check_output(["tar", "--version"]):
        pytest.skip("needs GNU tar")
    files = {"g/a.fa": A, f"g/{'long' * 40}.fa": B}
    write_files(files)
    tar = subprocess.check_output(["tar", *flags.split(), "-cf", "-", "g"])
    write_files({(name := "in.tgz" if "-z" in flags else "in.tar"): tar})
    assert run(["create", "-q", "set.dnac", name]) == (0, b"", "")
    ok("create", "piped.dnac", "-", stdin=tar)
    assert dict(members_of()) == dict(members_of("piped.dnac")) == files


def test_an_empty_tar_has_no_members():
    write_files({"empty.tar": bytes(10240), "a.fa": A, "odd.tar": bytes(10240) + A})
    assert "hold no files" in refusal("create", "set.dnac", "empty.tar")
    ok("create", "set.dnac", "empty.tar", "a.fa", "-", "odd.tar", stdin=bytes(1024))
    assert members_of() == [("a.fa", A), ("odd.tar", bytes(10240) + A)]


def test_other_bytes_may_fill_a_tars_last_record_but_not_follow_it():
    tar = tar_of({"a.fa": A})
    filled = tar[:2048].ljust(len(tar), b"x")
    write_files({"in.tar": filled + tar_of({"b.fa": B}), "more.tar": tar + B})
    assert "skipped 8,192 bytes after" in run(["create", "set.dnac", "in.tar"]).stderr
    assert members_of() == [("a.fa", A), ("b.fa", B)]
    assert "damaged tar" in refusal("create", "new.dnac", "more.tar")
    write_files({"half.tar": tar[:1536].ljust(len(tar), b"x")})
    assert "damaged tar" in refusal("create", "new.dnac", "half.tar")


@pytest.mark.parametrize("source", ["in", "in.tar"])
def test_macos_sidecars_are_skipped(source):
    files = {"g/._a.fa": SIDECAR, "g/._b.fa.gz": SIDECAR, "g/._mine": B, "g/a.fa": A}
    write_files(files, "in")
    write_files({"in.tar": tar_of(files)})
    assert run(["create", "set.dnac", source]).stderr.count("only macOS's attributes") == 2
    assert members_of() == [("g/._mine", B), ("g/a.fa", A)]


def test_dangling_links_are_skipped():
    write_files({"in/a.fa": A})
    os.symlink("gone", "in/dangling")
    os.symlink("loop", "in/loop")
    assert run(["create", "set.dnac", "in"]).stderr.count("which is not there") == 2
    assert members_of() == [("a.fa", A)]


def test_the_collection_is_skipped_where_a_folders_entries_have_no_inode(monkeypatch):
    write_files({"in/a.fa": A})
    collect({"old": B}, "in/set.dnac")
    real = os.DirEntry.stat

    class Entry:
        def __init__(self, entry):
            self._entry = entry

        def __getattr__(self, name):
            return getattr(self._entry, name)

        def stat(self):
            return os.stat_result((real(self._entry).st_mode, 0, 0, *real(self._entry)[3:]))

    class Listing(list):
        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

    scandir = os.scandir
    with monkeypatch.context() as windows:
        windows.setattr(os, "scandir", lambda path: Listing(map(Entry, scandir(path))))
        assert "the collection itself" in run(["create", "-f", "in/set.dnac", "in"]).stderr
    assert members_of("in/set.dnac") == [("a.fa", A)]


def test_files_of_one_name_get_the_folders_that_tell_them_apart():
    files = {"r/s1/out/c.fa": A, "r/s2/out/c.fa.gz": gzip.compress(B), "r/s2/out/other.fa": A}
    wanted = [("s1/out/c.fa", A), ("s2/out/c.fa", B), ("other.fa", A)]
    ok("create", "set.dnac", *write_files(files))
    ok("create", "folders.dnac", "r/s1/out", "r/s2/out")
    assert members_of() == members_of("folders.dnac") == wanted
    assert "both be named" in refusal("create", "new.dnac", "r/s1/out/c.fa", "./r/s1/out/c.fa")


def test_more_collections_than_open_files_are_joined():
    mates = mate_files(2, 9)
    ok("create", "-1", "0.dnac", *write_files(mates))
    for number in range(1, 60):
        collect({f"{number}.fa": A}, f"{number}.dnac", level=1)
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 30, limits[1]))
    try:
        ok("create", "-1", "set.dnac", *(f"{number}.dnac" for number in range(60)))
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert dict(members_of()) == mates | {f"{number}.fa": A for number in range(1, 60)}


def test_a_delivery_comes_back_with_its_content():
    packers = {"A_S1": bgzf.compress, "B_S2": gzip.compress}
    wanted = {
        "md5sums.txt": b"sums\n",
        "SampleSheet.csv": b"Sample_ID\n",
        "rerun.sh": b"#!/bin/sh\n",
    }
    write_files(wanted, "delivery")
    for sample, pack in packers.items():
        for lane in (1, 2):
            records = reads(100, seed=lane + ord(sample[0]) * 2)
            for kind, cut in (("I1", slice(8)), ("R1", slice(50)), ("R2", slice(50, None))):
                name = f"fastq/{sample}_L00{lane}_{kind}_001.fastq"
                wanted[name] = fastq((title, b[cut], q[cut]) for title, b, q in records)
                write_files({f"{name}.gz": pack(wanted[name])}, "delivery")
    os.chmod("delivery/SampleSheet.csv", 0o600)
    os.mkdir("delivery/logs")
    os.symlink("SampleSheet.csv", "delivery/sheet.csv")
    done = run(["create", "--verify", "run.dnac", "delivery"])
    assert (done.status, done.stderr.count("without the end-of-file block")) == (0, 6)
    ok("extract", "run.dnac", "-C", "out")
    assert files_in("out") == wanted | {"sheet.csv": wanted["SampleSheet.csv"]}


def test_a_name_works_as_list_prints_it():
    members = {"-dash.fa": A, "lat\udce9.fa": B, "tab\t[1].fa": A, "x,=y.fa": B}
    collect(members, level=1)
    printed = [line.split("\t")[0] for line in ok("list", "set.dnac").decode().splitlines()]
    assert set(printed).isdisjoint(members)
    for name, content in zip(printed, members.values(), strict=True):
        assert ok("extract", "set.dnac", "-c", "--", name) == content
        assert ok("get", "set.dnac", "--member", name, content[1:3].decode()) == content
    ok("remove", "set.dnac", *printed)
    assert members_of() == []


def test_members_that_a_link_makes_one_file_are_refused_before_any_is_written():
    collect({"A/x.fa": A, "a/x.fa": B}, level=1)
    os.makedirs("out/A")
    os.symlink("A", "out/a")
    assert "the same file" in refusal("extract", "set.dnac", "-f", "-C", "out")
    assert os.listdir("out/A") == []


@pytest.mark.parametrize("flags", ["-f -T2", "-f -T1", "-T2"])
def test_members_that_folded_case_makes_one_file_are_refused(flags, monkeypatch):
    collect({"X.fa": A * 20_000, "x.fa": B * 20_000}, level=1)
    move, status = drafts._move, Path.stat

    def folded(path):
        return path.with_name(path.name.lower())

    monkeypatch.setattr(drafts, "_move", lambda old, new, **rest: move(old, folded(new), **rest))
    monkeypatch.setattr(Path, "stat", lambda path, **rest: status(folded(path), **rest))
    assert "the same file" in refusal("extract", "set.dnac", *flags.split(), "-C", "out")
    assert files_in("out") in ({"x.fa": A * 20_000}, {"x.fa": B * 20_000})
