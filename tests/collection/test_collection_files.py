"""Where members come from, and where `extract` puts them."""

import bz2
import gzip
import io
import json
import lzma
import os
import tarfile
import threading
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    files_in,
    mate_files,
    members_of,
    ok,
    refusal,
    relatives,
    tar_of,
    write_files,
)
from helpers.commands import run

import dnacomp
from dnacomp._collection import editor, extract, inputs, names, new_member, read_ahead
from dnacomp._io import output, prefetch

pytestmark = pytest.mark.usefixtures("in_tmp_path")

GENOMES = relatives(3, 2000)
A, B, C = GENOMES.values()
PACKED = {
    "a.fa.gz": gzip.compress(A),
    "d/b.fa.bz2": bz2.compress(B),
    "d/c.fa.xz": lzma.compress(C),
    "d/e/a.fa.dnac": dnacomp.compress(A),
    "plain.gz": A,
    "x.bam": gzip.compress(B),
}
UNPACKED = {"a.fa": A, "d/b.fa": B, "d/c.fa": C, "d/e/a.fa": A, "plain.gz": A}
UNPACKED["x.bam"] = PACKED["x.bam"]


def test_a_folder_a_tar_a_pipe_and_a_collection_give_the_same_bytes():
    wanted = collect(UNPACKED)
    write_files(PACKED, "in")
    write_files({"in.tar": tar_of(PACKED), "in.tgz": tar_of(PACKED, "w:gz")})
    for source in ("in", "in.tar", "in.tgz", "set.dnac"):
        ok("create", "-f", "new.dnac", source)
        assert Path("new.dnac").read_bytes() == wanted
    dotted = {f"./{name}": data for name, data in PACKED.items()}
    halves = [dict(list(PACKED.items())[part]) for part in (slice(2), slice(2, None))]
    for stream in (tar_of(dotted, "w:xz"), b"".join(map(tar_of, halves)), wanted):
        ok("create", "-f", "new.dnac", "-", stdin=stream)
        assert Path("new.dnac").read_bytes() == wanted


def test_files_lists_and_streams_are_named_by_themselves():
    write_files(PACKED | {"list.txt": b"d/c.fa.xz\r\n\r\n x.bam\r\n"})
    ok("create", "set.dnac", "d/b.fa.bz2", "-", "-i", "list.txt", stdin=gzip.compress(A))
    assert members_of() == [("b.fa", B), ("stdin", A), ("c.fa", C), ("x.bam", PACKED["x.bam"])]
    assert ok("list", "set.dnac").splitlines()[0] == b"b.fa\t%d" % len(B)
    assert json.loads(ok("list", "set.dnac", "--json").splitlines()[1])["name"] == "stdin"
    with dnacomp.Collection("set.dnac", "w") as collection:
        collection.add("a.fa.gz", name="renamed")
        collection.add(io.BytesIO(tar_of(GENOMES)))
        with pytest.raises(ValueError, match="needs a name"):
            collection.add(io.BytesIO(A))
    assert members_of() == [("renamed", A), *GENOMES.items()]


def test_a_file_that_stays_compressed_is_named():
    done = run(["create", "set.dnac", *write_files(PACKED)[-2:]])
    assert (done.status, done.stderr.count("\n")) == (0, 1)
    assert "kept x.bam as gzip" in done.stderr


def test_inputs_stay_open_until_the_last_mate_has_been_read(monkeypatch):
    files = mate_files(2, 900)
    ok("create", "-1", "set.dnac", *write_files(files))
    wanted = Path("set.dnac").read_bytes()
    monkeypatch.setattr(editor, "_READ_AHEAD_BYTES", 1)
    monkeypatch.setattr(new_member, "HEAD_BYTES", 2000)
    monkeypatch.setattr(prefetch, "_MAX_AHEAD_BYTES", 1)
    Path("pipes").mkdir()
    for name, data in files.items():
        os.mkfifo(pipe := Path("pipes", name))
        threading.Thread(target=pipe.write_bytes, args=[data], daemon=True).start()
    ok("create", "-1", "piped.dnac", *(f"pipes/{name}" for name in files))
    assert Path("piped.dnac").read_bytes() == wanted
    ok("create", "-1", "copied.dnac", "set.dnac")
    assert Path("copied.dnac").read_bytes() == wanted


def test_inflating_ahead_on_threads_keeps_the_order_and_names_a_bad_file(monkeypatch):
    monkeypatch.setattr(inputs, "_READ_AHEAD_SIZES", range(1 << 20))
    monkeypatch.setattr(read_ahead, "_MAX_AHEAD_MEMBERS", 3)
    members = dict(sorted((relatives(9, 2000) | {"g04.txt": bytes(10**5)}).items()))
    packed = {
        name + ".gz" * (name != "g06.fa"): data if name == "g06.fa" else gzip.compress(data)
        for name, data in members.items()
    }
    write_files(packed, "in")
    for source, stream in (("in", b""), ("-", tar_of(packed))):
        ok("create", "-f", "-T3", "new.dnac", source, stdin=stream)
        assert Path("new.dnac").read_bytes() == collect(members)
    write_files({"g03.fa.gz": packed["g03.fa.gz"][:-9]}, "in")
    assert "g03.fa.gz: damaged gzip" in refusal("create", "-T3", "bad.dnac", "in")


def test_a_named_draft_in_the_folder_does_not_become_a_member(monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    write_files(GENOMES, "in")
    done = run(["create", "in/set.dnac", "in"])
    assert (done.status, members_of("in/set.dnac")) == (0, list(GENOMES.items()))


@pytest.mark.parametrize("is_gzip", [False, True])
def test_files_written_on_threads_are_whole_or_absent(is_gzip, monkeypatch):
    monkeypatch.setattr(extract, "_THREADED_SIZES", range(1, 1 << 20))
    members = {f"d/{name}": data for name, data in relatives(9, 2000).items()}
    collect(members, block_size=1024, keep_times=True)
    with dnacomp.Collection("set.dnac", threads=2) as collection:
        paths = collection.extract("out", gzip=is_gzip)
        unpack = gzip.decompress if is_gzip else bytes
        assert [unpack(path.read_bytes()) for path in paths] == list(members.values())
        monkeypatch.setattr(output, "write_all", lambda *_: os.write(-1, b""))
        with pytest.raises(OSError, match=r"g00\.fa"):
            collection.extract("full", gzip=is_gzip)
    assert files_in("full") == {}


def test_what_is_skipped_is_said():
    write_files({"a.fa": A}, "in")
    os.mkfifo("in/fifo")
    Path("in/loop").symlink_to(".")
    Path("in/link.fa").symlink_to("a.fa")
    for _ in range(2):
        notes = run(["create", "-f", "-q", "in/set.dnac", "in"]).stderr
    assert [name in notes for name in ("fifo", "loop", "the collection itself")] == [True] * 3
    assert members_of("in/set.dnac") == [("a.fa", A), ("link.fa", A)]
    with tarfile.open("in.tar", "w") as tar:
        tar.add("in/a.fa")
        tar.add("in/link.fa")
    assert "skipped in/link.fa, a link to a.fa" in run(["create", "set.dnac", "in.tar"]).stderr


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"x.fa": A, "x.fa.gz": gzip.compress(A)[:-9]}, "two inputs would both be named 'x.fa'"),
        ({"g00.fa": A}, "already has a member named 'g00.fa'"),
        ({"x.fa": A, "y.fa.gz": gzip.compress(B)[:-9]}, "y.fa.gz: damaged gzip input"),
        ({"t.tar": tar_of({"x": A, "g01.fa": B})}, "already has a member named 'g01.fa'"),
        ({"t.tar": tar_of({"x/../../y": A})}, "cannot be a member's name"),
        ({"t.tar": tar_of({"g00.fa/x": A})}, "both a member and a folder"),
        ({"t.tar": tar_of({"x": A, "y": B})[:3000]}, "t.tar: damaged tar input: it is cut short"),
        ({"t.tar": tar_of({"x": A, "y": B})[:2560]}, "t.tar: damaged tar input: it is cut short"),
        ({"t.tar": tar_of({"x": A, "y": B}).replace(b"y\0", b"z\0")}, "header is not valid"),
        ({"t.tgz": tar_of({"x": A}, "w:gz")[:-3]}, "t.tgz: damaged gzip input"),
    ],
)
def test_a_bad_input_changes_nothing(files, cause):
    before = collect(GENOMES)
    assert cause in refusal("add", "set.dnac", *write_files(files))
    assert Path("set.dnac").read_bytes() == before


def test_mistakes_on_the_command_line():
    write_files(GENOMES)
    Path("empty").mkdir()
    assert "missing.fa: No such file" in refusal("create", "set.dnac", "g00.fa", "missing.fa")
    assert "stdin: it is empty" in refusal("create", "set.dnac", "-")
    assert "hold no files" in refusal("create", "set.dnac", "empty")
    assert "create makes one" in refusal("add", "set.dnac", "g00.fa")
    for force in ([], ["-f"]):
        assert "name comes first" in refusal("create", *force, *GENOMES)
    assert "the output is the input" in refusal("create", "-f", "g00.fa", "g00.fa")
    assert "is the input" in refusal("create", "-f", "g00.fa", "-i", "-", stdin=b"g00.fa")
    assert "not a dnacomp archive" in refusal("add", "g00.fa", "g01.fa")
    assert "regular file" in refusal("create", os.devnull, "g01.fa")
    assert [run(["create", *words]).status for words in (["set.dnac"], ["-", "g00.fa"])] == [2, 2]
    assert files_in(".") == GENOMES


def test_a_forgotten_set_does_not_replace_the_first_of_any_like_files():
    files = {"a.gbk": b"LOCUS a\n", "b.gbk": b"LOCUS b\n"}
    assert "name comes first" in refusal("create", "-f", *write_files(files))
    assert files_in(".") == files
    collect({"old": A}, "set.gbk")
    ok("create", "-f", "set.gbk", *files)


def test_a_tar_entry_with_endless_headers_is_damage():
    headers = tarfile.TarInfo("n" * 200).tobuf(tarfile.GNU_FORMAT)
    stream = headers[:1024] * 2000 + headers + bytes(1024)
    assert "damaged tar input" in refusal("create", "set.dnac", "-", stdin=stream)


def test_a_refused_member_leaves_the_collection_usable():
    write_files({"bad.fa.gz": gzip.compress(A)[:-9]})
    with dnacomp.Collection("set.dnac", "w") as collection:
        collection.add(A, name="a")
        for name in ("a", "", "/b", "b/", "..", "b\0", "b" * 5000):
            with pytest.raises(ValueError, match="name"):
                collection.add(B, name=name)
        with pytest.raises(dnacomp.CorruptError):
            collection.add("bad.fa.gz")
        collection.add(B, name="b")
    assert members_of() == [("a", A), ("b", B)]


def test_extract_selects_by_name_stem_and_glob():
    blob = collect(UNPACKED)
    assert ok("extract", "set.dnac", "-c", "c", "a.fa", "d/*") == C + A + B + A
    assert gzip.decompress(ok("extract", "-", "-c", "--gzip", "b", stdin=blob)) == B
    ok("extract", "set.dnac", "-C", "new/out", "--gzip", "d/?.fa")
    found = {name: gzip.decompress(data) for name, data in files_in("new/out").items()}
    assert found == {"d/b.fa.gz": B, "d/c.fa.gz": C}
    assert "could be" in refusal("extract", "set.dnac", "a")
    assert "no member is named 'z*'" in refusal("extract", "set.dnac", "b", "z*")


def test_extract_with_gzip_wraps_a_member_that_is_gzip_already():
    members = {"x.bam": PACKED["x.bam"], "a.fa": A}
    collect(members)
    assert gzip.decompress(ok("extract", "set.dnac", "-c", "--gzip")) == b"".join(members.values())
    ok("extract", "set.dnac", "-C", "out", "--gzip")
    assert {name[:-3]: gzip.decompress(data) for name, data in files_in("out").items()} == members


def test_extract_refuses_two_members_of_one_name_before_it_writes():
    Path("joined.dnac").write_bytes(collect({"a": A, "b": B}) + collect({"a": C}))
    assert "two members are named 'a'" in refusal("extract", "joined.dnac", "-C", "out", "-f")
    assert not Path("out").exists()
    assert ok("extract", "joined.dnac", "-c") == A + B + C


def test_extract_overwrites_nothing_unasked_and_never_its_input():
    blob = collect(GENOMES | {"set.dnac": b"inner"})
    write_files({"g02.fa": b"mine"}, "out")
    assert "g02.fa: already exists" in refusal("extract", "set.dnac", "-C", "out")
    assert files_in("out") == {"g02.fa": b"mine"}
    ok("extract", "set.dnac", "-C", "out", "-f")
    assert files_in("out") == GENOMES | {"set.dnac": b"inner"}
    assert "the output is the input" in refusal("extract", "set.dnac", "-f")
    with dnacomp.Collection("set.dnac") as collection, pytest.raises(OSError, match="the input"):
        collection.extract(force=True)
    assert Path("set.dnac").read_bytes() == blob


def test_extract_follows_no_link_out_of_its_folder():
    collect({"file": A, "d/e/x": B})
    write_files({"file": b"mine"}, "elsewhere")
    Path("out").mkdir()
    Path("out/file").symlink_to("../elsewhere/file")
    Path("out/d").symlink_to("../elsewhere")
    assert "a link leads out" in refusal("extract", "set.dnac", "-C", "out", "-f")
    ok("extract", "set.dnac", "-C", "out", "-f", "file")
    assert (Path("out/file").read_bytes(), os.listdir("elsewhere")) == (A, ["file"])
    assert Path("elsewhere/file").read_bytes() == b"mine"


@pytest.mark.parametrize("name", ["../escaped", "a/../../escaped", "{here}/escaped", ""])
def test_a_forged_name_is_not_a_path(name, monkeypatch, tmp_path):
    with monkeypatch.context() as forging:
        forging.setattr(names, "check_name", lambda name: None)
        collect({"fine": A, name.format(here=tmp_path): B})
    assert "cannot be a member's name" in refusal("extract", "set.dnac", "-C", "out", "-f")
    assert os.listdir() == ["set.dnac"]


def test_a_name_stays_text():
    members = {"=1+1\tx\n.fa": A, os.fsdecode(b"\xff.fa"): B}
    ok("create", "set.dnac", *write_files(members))
    assert ok("list", "set.dnac") == b"'=1+1\\tx\\n.fa\t%d\n\\xff.fa\t%d\n" % (len(A), len(B))
    listed = ok("list", "set.dnac", "--json").splitlines()
    assert [json.loads(line)["name"] for line in listed] == list(members)
    ok("extract", "set.dnac", "-C", "out")
    assert files_in("out") == members


@pytest.mark.parametrize("keeps", [False, True])
def test_times_come_back_only_if_they_were_kept(keeps):
    times = dict(zip(write_files(GENOMES), (10**18 + 5, -(10**9), 0), strict=True))
    for name, time in times.items():
        os.utime(name, ns=(time, time))
    ok("create", "set.dnac", "g00.fa", "g02.fa", *["--keep-times"] * keeps)
    ok("add", "set.dnac", "g01.fa")
    ok("remove", "set.dnac", "g02.fa")
    ok("extract", "set.dnac", "-C", "out")
    for name in ("g00.fa", "g01.fa"):
        assert (Path("out", name).stat().st_mtime_ns == times[name]) == keeps


def test_a_tar_whose_first_name_fills_its_field_is_still_a_tar(tmp_path):
    entry = tarfile.TarInfo("n" * 100)
    entry.size = 5
    with tarfile.open(tmp_path / "a.tar", "w", format=tarfile.USTAR_FORMAT) as tar:
        tar.addfile(entry, io.BytesIO(b"hello"))
    with dnacomp.Collection(tmp_path / "set.dnac", "w") as members:
        members.add(tmp_path / "a.tar")
        assert list(members) == [entry.name]
