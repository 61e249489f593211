"""Seeded damage to real archives of 200 kB or more: the guarantees hold, and no byte is wrong."""

import random
from contextlib import suppress
from pathlib import Path

import pytest
from helpers.collection_samples import collect, ok, relatives, write_files
from helpers.damage import SECTOR, overwritten, with_flips, with_lost_sectors, zeroed
from helpers.deep_samples import pairs
from helpers.fastq_samples import fastq
from helpers.sequences import fasta, genome

import dnacomp

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def a_genome():
    return dnacomp.compress(fasta(genome(1_400_000)), recovery=1)


def a_collection_with_adds():
    for seed in range(8):
        blob = collect(relatives(2, 100_000, seed), mode="a")
    return blob


def a_run():
    records = pairs(10_000)
    files = {f"r{mate + 1}.fq": fastq(records[mate::2]) for mate in (0, 1)}
    ok("create", "set.dnac", *write_files(files))
    return Path("set.dnac").read_bytes()


def within_reach(whole, half, trial, rng):
    sectors = range(0, len(whole), SECTOR)
    aligned = {0: sectors[0], 5: sectors[-1]}.get(trial, rng.choice(sectors))
    return [
        lambda: zeroed(whole, aligned),
        lambda: zeroed(whole, rng.randrange(len(whole))),
        lambda: with_flips(whole, 5, rng),
        lambda: with_flips(zeroed(whole, aligned), 5, rng),
        lambda: overwritten(whole, rng.randrange(len(whole)), half, rng),
    ][trial % 5]()


def beyond_reach(whole, half, rng):
    damaged = with_lost_sectors(with_flips(whole, rng.randrange(30), rng), rng.randrange(4), rng)
    return overwritten(damaged, rng.randrange(len(whole)), rng.randrange(4 * half), rng)


@pytest.mark.parametrize("count", [6, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("make", [a_genome, a_collection_with_adds, a_run])
def test_damage_is_mended_or_reported(make, count):
    whole, rng, path = make(), random.Random(0), Path("damaged.dnac")
    content, half = dnacomp.decompress(whole), dnacomp.info(whole).streams["recovery"] // 2
    assert len(whole) >= 200_000
    refused = 0
    for trial in range(count):
        path.write_bytes(damaged := within_reach(whole, half, trial, rng))
        assert dnacomp.decompress(damaged) == content
        dnacomp.repair(path)
        assert path.read_bytes() == whole

        path.write_bytes(damaged := beyond_reach(whole, half, rng))
        given = bytearray()
        with suppress(dnacomp.Error), dnacomp.open(path) as file:
            while piece := file.read1():
                given += piece
        assert content.startswith(given)
        try:
            dnacomp.repair(path)
        except dnacomp.CorruptError:
            refused += 1
            after = zip(path.read_bytes(), damaged, whole, strict=True)
            assert all(byte in (before, right) for byte, before, right in after)
        else:
            assert (path.read_bytes(), given) == (whole, content)
    assert refused > count / 2
