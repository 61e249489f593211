"""What levels 5 to 9 find, and what they need."""

import random

import pytest
from helpers.sequences import LAMBDA, fasta, genome, mutated, random_bases, reverse_complement

import dnacomp
from dnacomp._methods.mix import presets
from dnacomp._native import mix

LEVELS = range(5, 10)


def bits_per_base(bases, level=5, **options):
    archive = dnacomp.compress(bases, level, **options)
    assert dnacomp.decompress(archive) == bases
    return 8 * len(archive) / len(bases)


def with_indels(bases, count):
    rng, copy = random.Random(0), bytearray(bases)
    for _ in range(count):
        spot = rng.randrange(len(copy))
        copy[spot : spot + rng.randint(0, 4)] = random_bases(rng.randint(0, 4), spot)
    return bytes(copy)


@pytest.mark.parametrize("level", [5, 7])
@pytest.mark.parametrize(
    ("change", "most"),
    [
        (bytes, 0.02),
        (reverse_complement, 0.02),
        (lambda bases: mutated(bases, 0.05), 0.4),
        (lambda bases: with_indels(reverse_complement(bases), 400), 0.35),
    ],
)
def test_a_changed_copy_costs_little(level, change, most):
    bases = random_bases(50_000)
    assert bits_per_base(bases + change(bases), level) < 1 + most / 2 + 0.01


@pytest.mark.parametrize("level", [5, 8])
@pytest.mark.parametrize("period", [1, 2, 3, 7, 23, 171, 2000])
def test_tandem_repeats_cost_little_more_than_their_unit(level, period):
    bases = random_bases(period, period) * (60_000 // period)
    # The eight lanes start together, so each pays for a short unit.
    assert bits_per_base(bases, level) < 0.04 + 2.5 * min(8 * period, 2000) / len(bases)


@pytest.mark.parametrize("copies", [2, 4, 8, 16])
def test_lanes_keep_the_repeats_between_equal_parts(copies):
    archive = dnacomp.compress(random_bases(4_200_000 // copies) * copies, method="mix")
    assert dnacomp.info(archive).details[0]["threads"] == 2
    assert len(archive) < 1.02 * 4_200_000 / copies / 4


def test_the_reading_frame_is_learned():
    rng = random.Random(0)
    codons = [b"GCT", b"GAA", b"AAA", b"CTG", b"GAT", b"ATC", b"GGC", b"ACC"]
    genes = [b"ATG" + b"".join(rng.choices(codons, k=300)) + b"TAA" for _ in range(200)]
    bases = b"".join(rng.choice([bytes, reverse_complement])(gene) for gene in genes)
    assert bits_per_base(bases) < 1.07


@pytest.mark.parametrize("level", range(3, 10))
def test_random_bases_cost_two_bits(level):
    assert 8 * len(dnacomp.compress(random_bases(500_000), level)) / 500_000 <= 2.001


def test_higher_levels_are_no_larger_on_a_real_genome():
    sizes = [len(dnacomp.compress(LAMBDA, level)) for level in (1, 5, 7, 9)]
    assert sizes == sorted(sizes, reverse=True)


def test_reads_gain_from_their_starts():
    rng, source = random.Random(0), random_bases(20_000)
    reads = [source[start : start + 80] for start in rng.choices(range(19_920), k=4000)]
    archive = dnacomp.compress(b"".join(fasta(read, b"") for read in reads), 6)
    assert len(archive) < 0.9 * len(dnacomp.compress(b"".join(reads), 6))


def test_blocks_copy_from_earlier_ones_within_the_history():
    bases = random_bases(30_000) * 3
    assert bits_per_base(bases, 6, block_size=30_000) >= 2
    assert bits_per_base(bases, 6, block_size=30_000, history=60_000) == pytest.approx(1.35, 0.03)
    assert bits_per_base(bases, 6, block_size=30_000, history=90_000) == pytest.approx(0.69, 0.03)


def test_the_memory_option_lowers_what_decoding_needs():
    bases, reference = genome(10_000), random_bases(20_000_000)
    needs = [
        dnacomp.info(dnacomp.compress(bases, 7, reference=reference, memory=memory)).decode_memory
        for memory in (None, 64 << 20)
    ]
    assert needs[1] <= 64 << 20 < needs[0]


@pytest.mark.parametrize("name", presets.PRESETS)
def test_presets_are_valid_and_fit_their_memory_at_every_size(name):
    preset = presets.PRESETS[name]
    for bits in range(6, 33):
        history = min(3 << bits - 1, mix.MAX_HISTORY)
        for room in (32 << 20, 1 << 30, 8 << 30):
            length = min(history, room // 4, 1 << 28)
            block = presets.BlockStats(length, history - length, 0.41, 0.5, bits % 2 == 0, room)
            parameters = presets.parameters_for(preset, block)
            assert mix.memory(parameters, history) <= room + history // 4
