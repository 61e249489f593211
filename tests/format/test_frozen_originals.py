"""The exact archives in tests/frozen give back their files, for ever and on every processor."""

import os
import stat
from functools import cache

import pytest
from helpers.frozen_archives import ARCHIVES, COLLECTIONS, sha256
from specification.fields import Fields
from specification.originals import FOLDER, LINK, originals

import dnacomp
from dnacomp._format.frames import Kind
from dnacomp._native import recipe

EXACT = [frozen for frozen in ARCHIVES if frozen.originals()]
SLOW = {"exact/matchers"}


@cache
def by_the_pages(frozen):
    seen = set()
    return list(originals(frozen.path.read_bytes(), seen)), seen


@pytest.mark.parametrize("frozen", EXACT, ids=str)
def test_its_files_come_back(frozen, tmp_path):
    if frozen not in COLLECTIONS:
        ((*_, digest),) = frozen.originals()
        assert sha256(dnacomp.decompress(frozen.path.read_bytes())) == digest
        return
    with dnacomp.Collection(frozen.path) as collection:
        collection.extract(tmp_path)
    for name, kind, mode, time, data in frozen.originals():
        status = (path := tmp_path / name).lstat()
        assert status.st_mtime_ns == int(time)
        assert mode in ("-", f"{stat.S_IMODE(status.st_mode):o}")
        if int(kind) == LINK:
            assert os.readlink(path) == data
        else:
            assert path.is_dir() if int(kind) == FOLDER else sha256(path.read_bytes()) == data


@pytest.mark.parametrize(
    "frozen",
    [pytest.param(each, marks=[pytest.mark.slow] * (str(each) in SLOW)) for each in EXACT],
    ids=str,
)
def test_the_pages_rebuild_its_files(frozen):
    found = [
        (
            name.decode(),
            str(kind),
            "-" if mode is None else f"{mode:o}",
            "-" if time is None else str(time),
            (data.decode() or "-") if kind >= LINK else sha256(data),
        )
        for name, kind, mode, time, data in by_the_pages(frozen)[0]
    ]
    assert sorted(found) == sorted(frozen.originals())


def test_every_matcher_is_frozen():
    found = set()
    for frame in (frame for frozen in EXACT for frame in frozen.frames()):
        if frame.kind == Kind.RECIPE:
            fields = Fields(frame.body)
            found.update((fields.number(), fields.number(), fields.counted())[2][:1])
    assert found == set(filter(recipe.is_matcher, range(256)))


def test_every_item_builder_and_correction_is_frozen():
    quick = [frozen for frozen in EXACT if str(frozen) not in SLOW]
    assert {used for frozen in quick for used in by_the_pages(frozen)[1]} >= {
        *(("kind", kind) for kind in range(1, 10)),
        *(("flag", flag) for flag in (1, 2, 4)),
        *(("builder", builder) for builder in range(3)),
        *(("correction", how) for how in ("literal", "in the chain", "by distance")),
    }
