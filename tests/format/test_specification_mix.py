"""A decoder written from docs/format/mix.md reads what the engine writes.

One wrong bit in one probability derails a range decoder, so equal bases mean equal arithmetic.
"""

import random

import pytest
from helpers.sequences import LAMBDA, genome, mutated, random_bases, reverse_complement
from specification.fields import pack
from specification.mix import decode
from specification.mix.parameters import FIELDS

from dnacomp._bases import Bases
from dnacomp._native import Monitor, mix

LOWEST = {name: lowest for name, (_, lowest, _) in FIELDS.items()}
LIGHT = LOWEST | {
    "lanes": 8,
    "frame_classes": 1,
    "gc_content": 7,
    "gene_structure": 2,
    "context_order": 2,
    "candidates": 2,
    "rate_bits": 5,
    "realigned": 1,
    "seed_period_bits": 2,
    "local_bits": 8,
    "seed_sampling": 2,
    "seed_bits": 9,
    "sparse_updates": 1,
    "learning_rate": 4,
}
RICH = LIGHT | {"rich": 1, "candidates": 7, "realigned": 6, "seed_sampling": 0, "seed_ways": 2}
LONG_SEEDS = {"long_k": 19, "long_sampling": 1, "long_bits": 7, "long_ways": 1}


def changed(rng, bases):
    """With substitutions, insertions and deletions."""
    copy = bytearray(bases)
    for _ in range(int(len(copy) * rng.choice([0, 0.02, 0.05, 0.15]))):
        spot = rng.randrange(len(copy) + 1)
        gone, new = rng.choice([(1, 1)] * 4 + [(rng.randint(1, 9), 0), (0, rng.randint(1, 9))])
        copy[spot : spot + gone] = random_bases(new, rng.random())
    return bytes(copy)


def repetitive(count, seed):
    """Genes, tandem repeats, and changed copies from near and far on either strand."""
    rng, bases = random.Random(seed), b""
    genes = b"".join(LAMBDA.splitlines()[10:])
    motifs = [random_bases(90, rng.random()) for _ in range(3)]
    while len(bases) < count:
        length, gene, far = rng.randint(20, 160), rng.randrange(9000), rng.randint(0, len(bases))
        unit = random_bases(rng.randint(1, 12), rng.random())
        pieces = [genes[gene:], (unit * length)[:70], bases[-length:], bases[far:], *motifs]
        piece = changed(rng, rng.choice(pieces)[:length])
        bases += rng.choice([bytes, reverse_complement])(piece)
    return bases[:count]


def numbers(letters):
    return list(map(b"ACGT".index, letters))


def encode(bases, parameters, window=(), starts=()):
    packed_starts = b"".join(start.to_bytes(4, "little") for start in starts)
    surroundings = [Bases(pack(window), len(window))], packed_starts, 1, Monitor()
    return mix.encode(Bases(pack(bases), len(bases)), parameters, surroundings)


def assert_decodes(parameters, letters, window_length=0):
    window, bases = numbers(letters[:window_length]), numbers(letters[window_length:])
    rng = random.Random(len(bases))
    starts = sorted([0, *rng.choices(range(len(bases) + 1), k=len(bases) // 70), len(bases)])
    payload = encode(bases, parameters, window, starts)
    assert decode(payload, len(bases), window, starts) == bases


CASES = {
    "lowest": (LOWEST, 1500, 0),
    "light": (LIGHT, 4001, 0),
    "light without frames": (
        LIGHT | {"frame_classes": 0, "groups": 2, "learning_rate": 7},
        3000,
        501,
    ),
    "rich": (RICH | {"frame_classes": 3, "frame_order": 3, "gene_structure": 3}, 2502, 0),
    "counts and long seeds": (
        RICH | LONG_SEEDS | {"short_count_order": 2, "long_count_order": 9, "frame_classes": 0},
        2503,
        300,
    ),
    "records": (
        RICH | {"records": 1, "groups": 3, "lanes": 3, "seed_period_bits": 1, "frame_order": 4},
        2500,
        0,
    ),
    "network": (
        RICH | {"hidden": 2, "frame_classes": 2, "short_count_order": 3, "seed_period_bits": 0},
        900,
        700,
    ),
    "light network in one lane": (
        LIGHT | {"hidden": 1, "lanes": 1, "frame_classes": 0, "candidates": 1, "seed_k": 9},
        700,
        0,
    ),
    "window of two pieces": (
        LOWEST | {"long_count_order": 1, "seed_sampling": 3, "seed_ways": 3, "candidates": 3},
        600,
        33_000,
    ),
    "empty lanes and groups": (LIGHT | {"groups": 5, "epoch_bits": 12, "records": 1}, 333, 40),
    "checkpoint between bases": (LOWEST | {"epoch_bits": 9}, 4200, 0),
}


@pytest.mark.parametrize("name", CASES)
def test_the_pages_suffice_to_decode(name):
    parameters, count, window_length = CASES[name]
    assert_decodes(parameters, repetitive(window_length + count, name), window_length)


def test_the_pages_say_which_poor_candidates_a_light_model_realigns():
    changes = {"candidates": 2, "realigned": 2, "rate_bits": 7, "seed_period_bits": 2}
    assert_decodes(LOWEST | changes | {"seed_bits": 8, "local_bits": 8}, repetitive(1500, 0))


@pytest.mark.parametrize(
    ("changes", "period", "rate", "window_length"),
    [
        pytest.param({"lanes": 1}, 128, 0, 0, id="an anchor of zero"),
        pytest.param({"lanes": 2}, 45, 0.03, 320, id="sources just before a lane"),
        pytest.param({"candidates": 1, "seed_bits": 5}, 70, 0.05, 0, id="lanes that want no seeds"),
    ],
)
def test_the_pages_suffice_on_tandem_repeats(changes, period, rate, window_length):
    letters = mutated((random_bases(period) * 1500)[:1500], rate)
    parameters = LIGHT | {"frame_classes": 0, "seed_sampling": 0} | changes
    assert_decodes(parameters, letters, window_length)


def test_the_pages_give_each_parameter_its_bits_and_range():
    for name, (_, lowest, highest) in FIELDS.items():
        with pytest.raises(ValueError, match=f"{name} must be from {lowest} to {highest}"):
            encode([], LOWEST | {name: highest + 1})
    rng = random.Random(0)
    for _ in range(20):
        values = {name: rng.randint(*span) for name, (_, *span) in FIELDS.items()}
        packed = 0
        for name, (bits, lowest, _) in reversed(FIELDS.items()):
            packed = (packed << bits) + values[name] - lowest
        assert mix.parameters(packed.to_bytes(12, "little")) == values


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_pages_suffice_with_any_parameters(seed):
    rng = random.Random(seed)
    highest = {"groups": 3, "epoch_bits": 8, "seed_bits": 12, "long_bits": 12, "seed_sampling": 3}
    highest |= {"short_count_order": 12, "long_count_order": 12, "hidden": 8 * (seed % 5 == 0)}
    parameters = {
        name: rng.randint(lowest, highest.get(name, most))
        for name, (_, lowest, most) in FIELDS.items()
    }
    window_length = rng.choice([0, rng.randrange(5000)])
    assert_decodes(parameters, repetitive(window_length + rng.randrange(3000), seed), window_length)


@pytest.mark.slow
def test_the_pages_suffice_once_the_model_has_settled():
    """Counts fade, emissions and tables learn less often, and later checkpoints come."""
    assert_decodes(LIGHT | {"epoch_bits": 8, "seed_k": 11, "seed_bits": 17}, genome(1_020_000))
