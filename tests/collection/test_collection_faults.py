"""Crashes, full disks, other writers and damage."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import threading
import time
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
from dnacomp._collection import commit
from dnacomp._collection.layout import open_layout
from dnacomp._format import directory, markers
from dnacomp._format.frames import Kind
from dnacomp._varint import varint
from dnacomp._write.writer import ArchiveWriter

pytestmark = pytest.mark.usefixtures("in_tmp_path")

OLD, NEW, LATER = relatives(2, 1500), relatives(2, 1500, seed=1), relatives(1, 1500, seed=2)
ALL = OLD | NEW | LATER


def sections():
    store, layout = open_layout("set.dnac")
    store.close()
    return layout.sections


@pytest.mark.parametrize("recovery", [0, 1])
def test_a_crash_after_any_write_or_within_one_leaves_the_old_members(monkeypatch, recovery):
    collect(OLD, group_size=4000, recovery=recovery)
    wanted = collect(LATER, mode="a")
    collect(OLD, group_size=4000, recovery=recovery)
    states, write_all = [], commit.write_all

    def in_steps(file, data):
        # A write of one marker over another is not cut.
        is_marker = len(data) == markers.MARKER_BYTES and file.tell() < os.path.getsize(file.name)
        for part in [data] if is_marker else [data[:3], data[3:9], data[9:]]:
            states.append(Path("set.dnac").read_bytes())
            write_all(file, part)

    with monkeypatch.context() as watching:
        watching.setattr(commit, "write_all", in_steps)
        collect(NEW, mode="a")
    assert len(states) > 20
    for state in states:
        Path("set.dnac").write_bytes(state)
        assert members_of() == list(OLD.items())
        assert dnacomp.decompress(state) == b"".join(OLD.values())
        assert len(dnacomp.info(state).members) == len(OLD)
        ok("test", "set.dnac")
        ok("repair", "set.dnac", "-fo", "mended.dnac")
        assert members_of("mended.dnac") == list(OLD.items())
        assert ("recovery" in dnacomp.info("mended.dnac").streams) == bool(recovery)
        assert collect(LATER, mode="a") == wanted


def test_a_killed_add_leaves_the_old_members_and_no_lock():
    before = collect(OLD, group_size=1)
    words = [sys.executable, "-m", "dnacomp", "add", "set.dnac", "-"]
    with subprocess.Popen(words, stdin=subprocess.PIPE) as process:
        process.stdin.write(tar_of(NEW).rstrip(b"\0"))
        process.stdin.flush()
        while os.path.getsize("set.dnac") == len(before) and process.poll() is None:
            time.sleep(0.01)
        assert members_of() == list(OLD.items())
        process.kill()
    assert process.returncode == -signal.SIGKILL
    ok("test", "set.dnac")
    ok("add", "set.dnac", *write_files(NEW))
    assert members_of() == list((OLD | NEW).items())


@pytest.mark.parametrize("room", [0, 3, 26, 100, 400])
@pytest.mark.parametrize("line", ["add set.dnac g10.fa g11.fa", "remove set.dnac g00.fa"])
def test_a_full_disk_changes_nothing(line, room):
    resource = pytest.importorskip("resource")
    before = files_in(".") | NEW | {"set.dnac": collect(OLD)}
    write_files(NEW)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    size = room + len(before["set.dnac"]) * line.startswith("add")
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        done = run(line.split())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (done.status, done.stderr) == (1, "dnacomp: set.dnac: File too large\n")
    assert files_in(".") == before


@pytest.mark.parametrize("mode", ["w", "a"])
def test_an_exception_leaves_the_file_as_it_was(mode):
    before = collect(OLD, group_size=1)
    with contextlib.suppress(KeyboardInterrupt), dnacomp.Collection("set.dnac", mode) as collection:
        for name, data in NEW.items():
            collection.add(data, name=name)
        raise KeyboardInterrupt
    assert files_in(".") == {"set.dnac": before}


def test_a_member_that_fails_part_way_is_not_committed():
    before = collect(OLD)
    write_files({"t.tar": tar_of(NEW)[:3000]})
    collection = dnacomp.Collection("set.dnac", "a")
    with pytest.raises(dnacomp.CorruptError):
        collection.add("t.tar")
    with pytest.raises(ValueError, match="failed part way"):
        collection.close()
    assert Path("set.dnac").read_bytes() == before


def test_verify_finds_what_does_not_decode_to_the_input(monkeypatch):
    before, write = collect(OLD, verify=True), ArchiveWriter.write
    monkeypatch.setattr(
        ArchiveWriter, "write", lambda self, data: write(self, memoryview(bytes(data).lower()))
    )
    assert "verification failed: g10.fa" in refusal(
        "add", "set.dnac", *write_files(NEW), "--verify"
    )
    assert Path("set.dnac").read_bytes() == before


def test_writers_are_refused_or_take_turns(cli):
    collect(OLD)
    write_files(LATER)
    adding = threading.Thread(target=cli, args=["add", "set.dnac", *LATER])
    with dnacomp.Collection("set.dnac") as early, dnacomp.Collection("set.dnac", "a") as writer:
        for mode in "aw":
            with pytest.raises(BlockingIOError, match="another writer"):
                dnacomp.Collection("set.dnac", mode)
        adding.start()
        adding.join(0.5)
        assert adding.is_alive()
        writer.add(b"new", name="new")
        writer.close()
        ok("remove", "set.dnac", "g00.fa")
        assert early.read("g00.fa") == OLD["g00.fa"]
    adding.join()
    assert [name for name, _ in members_of()] == ["g01.fa", "new", *LATER]


@pytest.mark.parametrize("child_ends", ["before the commit", "after the next writer"])
def test_a_forked_process_neither_keeps_the_lock_nor_touches_the_file(child_ends):
    collect(OLD, group_size=1)
    script = """
import os, signal, sys, dnacomp
collection = dnacomp.Collection("set.dnac", "a")
collection.add(*sys.argv[2:])
reading, writing = os.pipe()
if not os.fork():
    signal.alarm(20)
    os.read(reading, 1)
    sys.exit()
def end_child():
    os.write(writing, b".")
    assert os.wait()[1] == 0
if sys.argv[1] == "before the commit":
    end_child()
    assert len(dnacomp.Collection("set.dnac")) == 2
collection.close()
dnacomp.Collection("set.dnac", "a").close()
if sys.argv[1] == "after the next writer":
    end_child()
"""
    subprocess.run([sys.executable, "-c", script, child_ends, *write_files(NEW)], check=True)
    assert members_of() == list((OLD | NEW).items())


@pytest.mark.parametrize("command", ["create", "add", "remove"])
def test_no_message_is_appended_to_the_collection(command):
    before = collect(OLD)
    with open("set.dnac", "ab") as same:
        assert run([command, "set.dnac", "missing"], stderr=same).status == 1
    assert Path("set.dnac").read_bytes() == before


def test_every_truncation_is_an_error():
    first, blob = collect(OLD, group_size=1, recovery=0), collect(LATER, mode="a")
    for size in range(len(blob)):
        if size % 7 == 0 or size < 60 or -60 < size - len(first) < 60 or size > len(blob) - 60:
            Path("cut.dnac").write_bytes(blob[:size])
            for read in (
                dnacomp.Collection,
                dnacomp.info,
                lambda path: dnacomp.decompress(Path(path).read_bytes()),
            ):
                with pytest.raises(dnacomp.CorruptError, match=r"truncated|empty"):
                    read("cut.dnac")


def test_a_changed_byte_outside_the_data_is_found_and_loses_no_member():
    collect(OLD, recovery=0)
    blob = collect(LATER, mode="a")
    data = {at for one in sections() for at in range(one.data_start + 5, one.data_end - 8)}
    for position in sorted(set(range(len(blob))) - data):
        damaged = bytearray(blob)
        damaged[position] ^= 1 << position % 8
        with pytest.raises(dnacomp.Error):
            dnacomp.decompress(damaged)
        if position % 5 == 0:
            Path("set.dnac").write_bytes(damaged)
            done = run(["extract", "set.dnac", "-c", "--salvage"])
            assert (done.status, done.stdout) == (1, b"".join((OLD | LATER).values()))
            assert "salvaged 3 of 3 members" in done.stderr


def with_directory(blob, section, body):
    """The collection of one section, with a forged directory that passes its checksum."""
    front, copy = (
        directory._in_own_archive(kind, body) for kind in (Kind.DIRECTORY, Kind.DIRECTORY_COPY)
    )
    forged = front + blob[section.data_start : section.data_end] + copy
    Path("set.dnac").write_bytes(markers.Marker(Kind.COMMIT, len(forged)).pack() + forged)


def body_of(listing):
    source = dnacomp._io.source.MemorySource(memoryview(directory.pack_directory(listing)[0]))
    return bytes(directory.read_directory_frame(source).body)


@pytest.mark.parametrize("count", [0, 3, 1 << 20, 1 << 40, (1 << 64) - 1])
def test_an_absurd_count_or_size_is_refused(count):
    blob, (section,) = collect(OLD), sections()
    listing = section.directory
    counted = varint(listing.stored_size) + varint(len(OLD))
    for body in (
        body_of(listing).replace(counted, counted[:-1] + varint(count)),
        body_of(listing._replace(sizes=[count, 1])),
        body_of(listing._replace(stored_size=count)),
    ):
        with_directory(blob, section, body)
        for line in ("list", "test", "info", "extract -c", "extract -c --salvage"):
            message = refusal(*line.split(), "set.dnac")
            assert "damaged archive" in message or "truncated" in message


@pytest.mark.parametrize("members", [OLD, mate_files(2, 9)], ids=["assemblies", "mates"])
def test_a_forged_directory_ends_in_members_or_a_clear_error(members):
    ok("create", "set.dnac", "--keep-times", *write_files(members))
    blob, (section,) = Path("set.dnac").read_bytes(), sections()
    rng, refused = random.Random(0), 0
    for _ in range(300):
        body = bytearray(body_of(section.directory))
        start = rng.randrange(len(body))
        body[start : start + rng.choice([0, 1, 1, 4])] = rng.choice(
            [b"", b"\0", b"\2", rng.randbytes(1), varint(rng.getrandbits(rng.randint(8, 64)))]
        )
        with_directory(blob, section, bytes(body))
        try:
            dnacomp.info("set.dnac")
            with dnacomp.Collection("set.dnac") as collection:
                size = sum(collection.sizes)
            assert len(dnacomp.decompress(Path("set.dnac").read_bytes())) == size
        except dnacomp.Error:
            refused += 1
    assert 150 < refused < 300


@pytest.mark.parametrize("swollen", ["names", "script", "count", "sections"])
def test_directories_count_against_the_memory_limit(swollen):
    ok("create", "set.dnac", *write_files(mate_files(2, 9)))
    blob, (section,) = Path("set.dnac").read_bytes(), sections()
    listing, many = section.directory, 10**5
    changes = {
        "names": {"names": ["a" * 20 * many, "b"]},
        "sections": {"names": ["a" * many, "b"]},
        "script": {"interleaving": directory.Interleaving(0, bytes(20 * many))},
        "count": {
            "holds": directory.Holds.READS,
            "names": [""] * many,
            "sizes": [listing.content_size, *bytes(many - 1)],
            "interleaving": None,
        },
    }[swollen]
    with_directory(blob, section, body_of(listing._replace(**changes)))
    Path("set.dnac").write_bytes(
        Path("set.dnac").read_bytes() * (9 if swollen == "sections" else 1)
    )
    assert len(dnacomp.Collection("set.dnac", memory_limit=1 << 30)) >= 2
    for line in ("test", "extract -c", "extract -c --salvage"):
        assert "its directory needs" in refusal(*line.split(), "set.dnac", "--memory-limit", "1M")


def salvaged(damaged):
    Path("set.dnac").write_bytes(damaged)
    folder = f"out{len(os.listdir())}"
    notes = refusal("extract", "set.dnac", "--salvage", "-C", folder).splitlines()
    return files_in(folder), [note.split(" lost ")[1] for note in notes if ": lost " in note]


@pytest.mark.parametrize("harm", ["flip", "zero", "delete", "cut"])
def test_salvage_gives_the_members_out_of_reach_and_names_the_others(harm):
    collect(OLD, group_size=3000, recovery=0)
    collect(NEW, mode="a")
    blob, middle = collect(LATER, mode="a"), sections()[1]
    start, end = middle.data_start, middle.data_end
    at = (start + end) // 2
    files, lost = salvaged(
        {
            "flip": blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :],
            "zero": blob[: middle.start] + bytes(end - middle.start) + blob[end:],
            "delete": blob[:at] + blob[at + 90 :],
            "cut": blob[:at],
        }[harm]
    )
    assert lost == list(NEW)
    assert files == (OLD if harm == "cut" else OLD | LATER)


def test_salvage_spares_members_in_the_same_group():
    members = {f"{seed}.fa": relatives(1, 400_000, seed)[f"g{seed}0.fa"] for seed in range(4)}
    blob = collect(members, recovery=0)
    assert ok("extract", "set.dnac", "-c", "--salvage") == b"".join(members.values())
    at = len(blob) * 7 // 8
    files, lost = salvaged(blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :])
    assert ("0.fa" in files, "3.fa" in lost) == (True, True)
    assert files == {name: data for name, data in members.items() if name not in lost}
    done = run(["decompress", "set.dnac", "-c", "--salvage"])
    assert (done.status, "lost bytes" in done.stderr) == (1, True)
    assert done.stdout.startswith(b"".join(files.values()))


def test_salvage_says_when_names_are_lost_too():
    blob = collect(ALL, group_size=1)
    last = sections()[-1]
    Path("set.dnac").write_bytes(blob[: last.start])
    assert "more members may be lost" in refusal("extract", "set.dnac", "-c", "--salvage")
    assert run(["decompress", "set.dnac", "-c", "--salvage"]).status == 1
    # Nothing before this cut shows that a second commit followed.
    size = len(collect(OLD, recovery=0))
    Path("set.dnac").write_bytes(collect(NEW, mode="a")[: size - 100])
    assert "more members may be lost" in refusal("extract", "set.dnac", "-c", "--salvage")


@pytest.mark.parametrize("recovery", [0, 1])
def test_salvage_says_that_more_may_be_missing_wherever_bytes_are_cut_out(recovery):
    members = relatives(15, 6000)
    for member in members.items():
        blob = collect(dict([member]), mode="a", group_size=1, recovery=recovery)
    for start in range(0, len(blob) - 4096, 2999):
        Path("set.dnac").write_bytes(blob[:start] + blob[start + 4096 :])
        done = run(["extract", "set.dnac", "-c", "--salvage"])
        if "of 15 members" not in done.stderr and len(done.stdout) < sum(
            map(len, members.values())
        ):
            assert "more members may be lost" in done.stderr, start
        assert done.status == 1 or done.stdout == b"".join(members.values())


def test_salvage_gives_a_repeated_section_once():
    blob, last = collect(OLD, group_size=1), sections()[-1]
    assert salvaged(blob + blob[last.start :]) == (OLD, [])
