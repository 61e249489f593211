"""Edits on file systems without locks, with private files, and that fail halfway."""

import contextlib
import errno
import fcntl
import io
import os
import stat
import struct
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    files_in,
    members_of,
    ok,
    refusal,
    relatives,
    write_files,
)
from helpers.commands import run

import dnacomp

pytestmark = pytest.mark.usefixtures("in_tmp_path")

OLD, NEW = relatives(3, 1500), relatives(2, 1500, seed=1)
ACL = "system.posix_acl_access"


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode_of(path="set.dnac"):
    return stat.S_IMODE(os.stat(path).st_mode)


def names():
    return [name for name, _ in members_of()]


def share_with_one_user(path):
    """As `chmod 600` and `setfacl -m u:4242:rw`. The mode then shows 660."""
    anyone = 0xFFFFFFFF
    entries = [(1, 6, anyone), (2, 6, 4242), (4, 0, anyone), (16, 6, anyone), (32, 0, anyone)]
    try:
        os.setxattr(path, ACL, b"\2\0\0\0" + b"".join(struct.pack("<HHI", *e) for e in entries))
    except (AttributeError, OSError):
        pytest.skip("no POSIX ACLs here")
    return os.getxattr(path, ACL)


@pytest.mark.parametrize("mode", ["a", "w"])
def test_a_block_that_fails_after_remove_leaves_the_file_as_it_was(mode):
    before = collect(OLD, group_size=1)
    with contextlib.suppress(FileNotFoundError), dnacomp.Collection("set.dnac", mode) as edited:
        for name, data in NEW.items():
            edited.add(data, name=name)
        edited.remove("g10", *["g00"] * (mode == "a"))
        edited.remove("g11")
        assert names() == list(OLD)
        with pytest.raises(BlockingIOError):
            dnacomp.Collection("set.dnac", "a")
        edited.add("missing")
    assert files_in(".") == {"set.dnac": before}


def test_a_member_is_replaced_at_the_end_of_a_block_or_removed_at_once_outside_one():
    collect(OLD)
    with dnacomp.Collection("set.dnac", "a", verify=True) as edited:
        edited.add(b"first", name="first")
        edited.remove("g00")
        edited.add(b"new", name="g00.fa")
    assert members_of() == [*list(OLD.items())[1:], ("first", b"first"), ("g00.fa", b"new")]
    edited = dnacomp.Collection("set.dnac", "a")
    edited.remove("g0*")
    assert names() == ["first"]
    edited.close()


def test_an_archive_is_not_appended_to_a_collection():
    before = collect(OLD)
    write_files(NEW)
    with open("set.dnac", "ab") as same:
        for target, mode in (("set.dnac", "ab"), (Path("set.dnac"), "at"), (same, "wb")):
            with pytest.raises(ValueError, match="is a collection"):
                dnacomp.open(target, mode)
        assert "is a collection" in run(["compress", "-c", "g10.fa"], stdout=same).stderr
    assert Path("set.dnac").read_bytes() == before


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_edits_work_without_locks(code, monkeypatch):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    collect(OLD)
    write_files(NEW)
    monkeypatch.setattr(fcntl, "flock", flock)
    for line in ("create -f set.dnac g10.fa", "add set.dnac g11.fa", "remove set.dnac g10"):
        done = run(line.split())
        assert (done.status, done.stderr.count("has no locks")) == (0, 1)
    assert names() == ["g11.fa"]


@pytest.mark.parametrize("first", ["add set.dnac g10.fa", "remove set.dnac g01"])
@pytest.mark.parametrize("second", ["adds later", "is adding", "removes", "replaces"])
def test_the_second_of_two_writers_with_local_locks_fails(first, second, monkeypatch):
    collect(OLD, group_size=1)
    write_files(NEW)
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    slow = dnacomp.Collection("set.dnac", "w" if second == "replaces" else "a").__enter__()
    if second != "adds later":
        slow.add(b"x", name="x")
        slow.add(b"y", name="y")
    if second == "removes":
        slow.remove("g00")
    ok(*first.split())
    before = files_in(".")
    with pytest.raises(OSError, match="another writer changed it"), slow:
        slow.add(b"z", name="z")
    assert files_in(".") == before
    assert names() == ([*OLD, "g10.fa"] if "add" in first else ["g00.fa", "g02.fa"])


@pytest.mark.parametrize(
    ("path", "mode", "wanted"),
    [
        ("in/g10.fa", 0o600, 0o600),
        ("in/g10.fa", 0o440, 0o640),
        ("in/g10.fa", 0o755, 0o644),
        ("in", 0o700, 0o600),
    ],
)
def test_a_collection_is_no_more_readable_than_its_inputs(path, mode, wanted):
    write_files(NEW, "in")
    os.chmod(path, mode)
    ok("create", "-1", "new.dnac", "in")
    collect(OLD)
    ok("add", "set.dnac", "in")
    with dnacomp.Collection("api.dnac", "w", 1) as collection:
        collection.add("in")
    assert [mode_of(name) for name in ("new.dnac", "set.dnac", "api.dnac")] == [wanted] * 3


def test_a_failed_add_restores_the_mode_and_a_replacement_is_no_more_open():
    collect(OLD)
    write_files({**NEW, "bad.gz": b"\x1f\x8b\x08"})
    os.chmod("bad.gz", 0o600)
    refusal("add", "set.dnac", "bad.gz")
    assert mode_of() == 0o644
    os.chmod("set.dnac", 0o640)
    ok("create", "-f", "set.dnac", *NEW)
    assert mode_of() == 0o640


def test_an_acl_is_kept_and_its_mask_never_becomes_the_groups_rights():
    collect(OLD)
    write_files(NEW)
    acl = share_with_one_user("set.dnac")
    share_with_one_user("g10.fa")
    ok("remove", "set.dnac", "g00")
    ok("compress", "-1", "g10.fa")
    assert os.getxattr("set.dnac", ACL) == os.getxattr("g10.fa.dnac", ACL) == acl
    ok("create", "new.dnac", "g10.fa")
    assert mode_of("new.dnac") == 0o600


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_remove_keeps_the_owner_or_else_closes_the_file_to_the_new_group(monkeypatch):
    collect(OLD)
    os.chown("set.dnac", 4242, 4243)
    os.chmod("set.dnac", 0o660)
    ok("remove", "set.dnac", "g00")
    status = os.stat("set.dnac")
    assert (status.st_uid, status.st_gid, mode_of()) == (4242, 4243, 0o660)
    monkeypatch.setattr(os, "chown", lambda *_: None)
    ok("remove", "set.dnac", "g01")
    assert mode_of() == 0o600


def test_edits_work_where_a_lock_refuses_other_descriptors(monkeypatch):
    """As on Linux's SMB mounts, whose locks are mandatory."""

    class Refusing(io.FileIO):
        def read(self, count):
            raise PermissionError(errno.EACCES, "Permission denied")

    def opened(path, mode, buffering):
        return (Refusing if mode == "rb" else io.FileIO)(path, mode)

    collect({"a": b"1"})
    monkeypatch.setattr("dnacomp._io.locking.open", opened, raising=False)
    collect({"b": b"2"}, mode="a")
    ok("remove", "set.dnac", "a")
    assert names() == ["b"]


@pytest.mark.parametrize(("mode", "expected"), [(0o600, 0o600), (0o440, 0o640), (0o666, 0o644)])
def test_extracted_files_are_no_more_readable_than_the_collection(mode, expected):
    blob = collect({"a": b"1"})
    os.chmod("set.dnac", mode)
    ok("extract", "set.dnac", "-C", "out")
    ok("extract", "-", "-C", "piped", stdin=blob)
    assert (mode_of("out/a"), mode_of("piped/a")) == (expected, 0o644)
