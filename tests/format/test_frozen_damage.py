"""Damage to superblocks, placed reads, columns and collections gives an error or the right bytes.

The frozen archives reach more of these decoders than any small input does. Each change is made
behind the frame's checksum, and behind a superblock's tag too.
"""

import random
from contextlib import suppress

import pytest
from helpers.archives import flipped
from helpers.commands import run
from helpers.frozen_archives import ARCHIVES, COLLECTIONS
from specification import frames

import dnacomp
from dnacomp._format.frames import HEADER, Kind, checksum_bytes, pack_frame
from dnacomp._format.superblocks import head_size

FOLDERS = ("superblocks/", "placed/", "collection/", "fasta/columns")
LIMITS = {"max_output_size": 1 << 17, "memory_limit": 1 << 28}
CASES = [
    frozen
    for frozen in ARCHIVES
    if frozen.file.startswith(FOLDERS)
    and 0 < int(frozen.content_size) < 1 << 16
    and str(frozen) not in ("superblocks/far", "collection/in-a-row")
]
COUNTS = [12, pytest.param(600, marks=pytest.mark.slow)]


def tag_of(body):
    end = head_size(memoryview(body)) - 4
    return body[end : end + 4], checksum_bytes(body[:end], Kind.BASES)


def changed(frozen, rng):
    """The file with one bit of one frame flipped, and checksums that pass."""
    archives = list(frames.archives(frozen.finished_bytes()))
    found = [frame for archive in archives for frame in archive]
    (target,) = rng.choices(found, [len(frame.body) for frame in found])
    # Half of the changes go to the first fields, which hold the counts.
    size = min(len(target.body), rng.choice([40, 1 << 30]))
    intact, target.body = target.body, flipped(target.body, rng.randrange(8 * size))
    if target.kind == Kind.BASES:
        with suppress(dnacomp.Error):
            stored, right = tag_of(target.body)
            for frame in found:
                frame.body = frame.body.replace(stored, right) if len(stored) == 4 else frame.body
    for frame in found:
        if frame.kind == Kind.DIRECTORY_COPY and frame.body == intact:
            frame.body = target.body
    return b"".join(
        HEADER + b"".join(pack_frame(Kind(frame.kind), [frame.body]) for frame in archive)
        for archive in archives
    )


def damaged_copies(frozen, count):
    rng = random.Random(1)
    return (changed(frozen, rng) for _ in range(count))


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("frozen", CASES, ids=str)
def test_decoding_gives_an_error_or_the_content(frozen, count):
    refused = 0
    for data in damaged_copies(frozen, count):
        try:
            assert frozen.holds(dnacomp.decompress(data, reference=frozen.reference, **LIMITS))
        except dnacomp.Error:
            refused += 1
        with suppress(dnacomp.Error):
            dnacomp.info(data)
    assert refused


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("frozen", CASES, ids=str)
def test_a_salvage_ends_with_a_message(frozen, count, tmp_path):
    words = ["decompress", "--salvage", "-c", "--memory-limit", "256M", tmp_path / "a.dnac"]
    if frozen.reference:
        (tmp_path / "ref").write_bytes(frozen.reference)
        words += ["--reference", tmp_path / "ref"]
    for data in damaged_copies(frozen, count // 3):
        (tmp_path / "a.dnac").write_bytes(data)
        status, content, message = run(words)
        assert frozen.holds(content) if status == 0 else message.startswith("dnacomp: ")


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("frozen", [each for each in CASES if "superblocks" in each.file], ids=str)
def test_a_region_of_a_damaged_file_is_an_error_or_right(frozen, count):
    """Regions rely on the checksums of frames and pieces, so here those are left to fail."""

    def regions(data):
        with dnacomp.Archive(data, reference=frozen.reference) as archive:
            return [archive.fetch(name) for name in archive.names]

    intact, rng = frozen.path.read_bytes(), random.Random(1)
    wanted = regions(intact)
    for bit in rng.sample(range(8 * len(intact)), count):
        with suppress(dnacomp.Error):
            assert regions(flipped(intact, bit)) == wanted


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("frozen", [each for each in CASES if each in COLLECTIONS], ids=str)
def test_a_member_of_a_damaged_file_is_an_error_or_right(frozen, count, tmp_path):
    def members(data):
        (tmp_path / "a.dnac").write_bytes(data)
        with dnacomp.Collection(tmp_path / "a.dnac", reference=frozen.reference) as collection:
            for name in collection:
                with suppress(dnacomp.Error):
                    yield name, collection.read(name)

    intact, rng = frozen.finished_bytes(), random.Random(1)
    wanted = set(members(intact))
    assert len(wanted) == len(frozen.members())
    for bit in rng.sample(range(8 * len(intact)), count):
        with suppress(dnacomp.Error):
            assert set(members(flipped(intact, bit))) <= wanted
