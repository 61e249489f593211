"""Recovery data over any bytes: what it costs, what it mends, and what it refuses."""

import random

import pytest
from helpers.archives import forged
from helpers.damage import SECTOR, overwritten, with_flips, with_lost_sectors, zeroed

from dnacomp._format.frames import Kind
from dnacomp._io.source import MemoryStore
from dnacomp._recovery import frames, plan
from dnacomp._recovery.geometry import Geometry
from dnacomp._recovery.mending import mend
from dnacomp._recovery.writer import RecoveryEncoder

DEFAULT = 100
# Three stripes of two columns, of which the last ends in the middle of a shard.
DIVIDED = Geometry(300_001, 256, 2, 256, 12, 9)


def archive_of(size, seed=0):
    """Intact frames of exactly this size, which nothing here decodes."""
    rng = random.Random(seed)
    tries = (
        forged([(Kind.STORED, rng.randbytes(size - n)), (Kind.END, b"\0")]) for n in range(18, 24)
    )
    return next(archive for archive in tries if len(archive) == size)


def protected(data, amount=DEFAULT, geometry=None, piece=1 << 30):
    encoder = RecoveryEncoder(amount, geometry)
    for start in range(0, len(data), piece):
        encoder.update(data[start : start + piece])
    return data + b"".join(encoder.finish())


def mended(data):
    mending = mend(MemoryStore(memoryview(data)))
    return bytes(mending.store.read_at(0, mending.store.size)), mending.lost


@pytest.mark.parametrize("amount", [1, 10, 50, 100, 333, 1000, 10_000])
def test_every_planned_geometry_is_allowed(amount):
    for size in (int(1.7**n) for n in range(54)):
        assert plan.for_size(size, amount).is_allowed()
        assert plan.for_size(size, amount, start=1 << 30).is_allowed()
        if size > plan.least_stream_bytes(amount):
            assert plan.for_stream(size, amount).is_allowed()


def test_the_default_costs_at_most_one_and_a_half_percent_from_1600_kb():
    for size in (int(1_600_000 * 1.01**n) for n in range(1200)):
        assert 0.012 < plan.for_size(size, DEFAULT).recovery_bytes / size <= 0.015


def test_no_file_of_200_kb_lacks_the_parity_for_a_sector():
    assert plan.for_size(189_999, DEFAULT).recovery_bytes <= 10_000


@pytest.mark.parametrize(
    ("size", "start"), [(190_000, 0), (700_000, 0), (30, 10**8), (5000, 10**8)]
)
def test_a_sector_is_mended_at_any_offset(size, start):
    whole = protected(archive_of(size), geometry=plan.for_size(size, DEFAULT, start))
    near_the_end = range(max(0, size - SECTOR), len(whole), 211)
    for position in (0, 1, size // 2, size - 1, *near_the_end):
        assert mended(zeroed(whole, position)) == (whole, [])


@pytest.mark.parametrize("size", [30, 3000, 200_000])
def test_any_five_bits_are_mended(size):
    whole, rng = protected(archive_of(size)), random.Random(size)
    for in_recovery in [0, 1, 2, 3, 4, 5] * 6:
        damaged = with_flips(whole[:size], 5 - in_recovery, rng)
        damaged += with_flips(whole[size:], in_recovery, rng)
        assert mended(damaged) == (whole, [])


def test_many_more_lone_bits_are_mended_than_there_are_parity_shards():
    whole = protected(archive_of(200_000))
    damaged = bytearray(whole)
    for position in range(0, 200_000, 1500):
        damaged[position] ^= 4
    assert mended(zeroed(bytes(damaged), 70_000)) == (whole, [])


def test_frames_with_one_flipped_bit_still_count():
    geometry = plan.for_size(200_000, DEFAULT)
    whole = protected(archive_of(200_000))
    damaged = bytearray(zeroed(whole, 70_000))
    for number in range(1, geometry.frame_count):
        start, end = (200_000 + geometry.frame_offset(n) for n in (number, number + 1))
        damaged[(start, start + 100, end - 1)[number % 3]] ^= 16
    assert mended(bytes(damaged)) == (whole, [])


def test_a_run_or_sectors_up_to_half_the_recovery_data_are_mended():
    size, rng = 4_500_000, random.Random(1)
    whole = protected(archive_of(size))
    half = (len(whole) - size) // 2
    for start in (0, size // 3, size - half // 2, size - 1, size, len(whole) - half):
        assert mended(overwritten(whole, start, half, rng)) == (whole, [])
        assert mended(with_lost_sectors(whole, half // SECTOR, rng)) == (whole, [])


def test_columns_share_a_run_and_each_stripe_mends_its_own():
    whole = protected(archive_of(DIVIDED.size), geometry=DIVIDED)
    damaged = whole
    for start in (0, 140_000, DIVIDED.size - SECTOR):
        damaged = zeroed(damaged, start)
    assert mended(damaged) == (whole, [])


def test_frames_are_made_again_if_all_of_a_stripes_are_lost_and_its_bytes_are_intact():
    whole = protected(archive_of(DIVIDED.size), geometry=DIVIDED)
    cut = whole[: DIVIDED.size + 1000]
    assert mended(cut) == (whole, [])
    assert mended(zeroed(cut, 299_000, 1))[1] == [range(131_072, DIVIDED.size)]


def test_beyond_its_reach_it_names_the_damage_and_changes_no_intact_byte():
    whole, rng = protected(archive_of(DIVIDED.size), geometry=DIVIDED), random.Random(2)
    for _ in range(40):
        damaged = with_flips(whole, rng.randrange(60), rng)
        for _ in range(rng.randrange(4)):
            damaged = overwritten(damaged, rng.randrange(len(whole)), rng.randrange(12_000), rng)
        result, lost = mended(damaged)
        assert bool(lost) == (result != whole)
        for start in range(0, DIVIDED.size, 256):
            shard = slice(start, min(start + 256, DIVIDED.size))
            if result[shard] != whole[shard]:
                assert result[shard] == damaged[shard]
                assert any(start in each for each in lost)


def test_the_bytes_do_not_depend_on_the_sizes_of_writes(monkeypatch):
    monkeypatch.setattr(plan, "_MAX_ROWS", 1024)
    for size in (4 << 20, (4 << 20) + 1, 6 << 20):
        data = random.Random(size).randbytes(size)
        whole = protected(data)
        assert protected(data, piece=1 << 20) == protected(data, piece=99_991) == whole
        assert mended(zeroed(whole, size - 1, 1)) == (whole, [])


def test_files_in_a_row_are_mended_each_by_its_own():
    parts = [protected(archive_of(3000, 1)), archive_of(500), protected(archive_of(9000, 2))]
    whole = b"".join(parts)
    assert mended(zeroed(zeroed(whole, 0, 9), len(whole) - 4000, 9)) == (whole, [])


def test_a_damaged_archive_that_is_content_stays_as_it_was_given():
    inner = zeroed(protected(archive_of(3000)), 100, 1)
    outer = forged([(Kind.STORED, inner), (Kind.END, b"\0")])
    for whole in (outer, protected(outer)):
        assert mended(whole) == (whole, [])


@pytest.mark.parametrize(
    "change",
    [
        {"size": 1 << 62},
        {"size": 0},
        {"shard_bytes": 0},
        {"shard_bytes": 100},
        {"columns": 0},
        {"columns": 16},
        {"rows": 0},
        {"rows": 1},
        {"rows": 1 << 16},
        {"parity_rows": 30_000, "last_parity_rows": 30_000},
        {"last_parity_rows": 1},
        {"last_parity_rows": 8},
    ],
    ids=str,
)
def test_a_frame_with_forged_numbers_is_passed_over(change):
    data, true = archive_of(1000), Geometry(1000, 64, 1, 16, 7, 7)

    def parts_found(geometry):
        frame = frames.pack_parity(geometry.description(), 0, bytes(64 + 22))
        return mend(MemoryStore(memoryview(data + frames.opening(true) + frame))).parts

    assert parts_found(true)
    assert not true._replace(**change).is_allowed()
    assert not parts_found(true._replace(**change))


def test_frames_that_pass_their_checksums_but_lie_change_no_byte():
    geometry, rng = Geometry(3000, 128, 1, 24, 7, 7), random.Random(3)
    whole, stripe = protected(archive_of(3000), geometry=geometry), geometry.stripe(0)
    size, payload_size = geometry.frame_bytes(stripe), 128 + stripe.piece_bytes
    for _ in range(100):
        forged_file, number = bytearray(whole), rng.randrange(7)
        start = 3000 + geometry.frame_offset(number)
        payload = with_flips(whole[start : start + size][-4 - payload_size : -4], 2, rng)
        forged_file[start : start + size] = frames.pack_parity(
            geometry.description(), number, payload
        )
        result, lost = mended(bytes(forged_file))
        assert (result[:3000], bool(lost)) == (whole[:3000], True)
