"""For every codec and stream coding, damage gives a `dnacomp.Error` or the right bytes."""

import random
from contextlib import suppress

import pytest
from helpers.archives import flipped, forged, frames
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, genome, mutated

import dnacomp
from dnacomp._methods import METHOD_NAMES

# Repetitive and skewed enough that no method falls back to two bits a base.
_UNIT = genome(90).replace(b"G", b"A").replace(b"C", b"T", 15)
_BASES = b"".join(mutated(_UNIT, 0.01, seed) for seed in range(10))
_FASTA = fasta(_BASES[:400].lower() + b"NN" + _BASES[400:])
_FASTQ = fastq(
    (b"r%d" % n, bases, b"II5" * 6 + b"##") for n, (_, bases, _) in enumerate(reads(12, 20))
)

CASES = {method: (_FASTA, {"method": method}) for method in METHOD_NAMES} | {
    "copies": (_FASTA, {"level": 4}),
    "level 9": (_FASTA, {"level": 9}),
    "blocks": (_FASTA * 2, {"level": 2, "block_size": 1024}),
    "reference": (_FASTA, {"reference": _UNIT}),
    "quick reads": (fastq(reads(14, 40)), {"level": 1}),
    "modelled reads": (_FASTQ + fastq(reads(6, 60)), {"level": 5, "method": "pack"}),
    "zstd": (b"not nucleotides " * 20, {}),
    "stored": (b"\x01\x02", {}),
}


@pytest.fixture(params=CASES)
def case(request):
    text, options = CASES[request.param]
    reference = options.get("reference")

    def check(archive):
        with suppress(dnacomp.Error):
            limits = {"max_output_size": 1 << 16, "memory_limit": 1 << 28}
            assert dnacomp.decompress(archive, threads=1, reference=reference, **limits) == text

    archive = dnacomp.compress(text, **options)
    assert dnacomp.decompress(archive, reference=reference) == text
    return archive, check


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_the_cases_reach_each_method(method):
    text, options = CASES[method]
    assert dnacomp.info(dnacomp.compress(text, **options)).methods == {method: 1}


def test_every_truncation_and_flipped_bit(case):
    archive, check = case
    for length in range(len(archive)):
        check(archive[:length])
    for bit in range(8 * len(archive)):
        check(flipped(archive, bit))


def behind_the_checksums(archive, check, share):
    rng = random.Random(1)
    parts = frames(archive)
    for index, (kind, body) in enumerate(parts):
        bodies = [body[:length] for length in range(len(body))]
        bodies += [flipped(body, bit) for bit in range(8 * len(body))]
        for damaged in rng.sample(bodies, int(share * len(bodies))):
            check(forged([*parts[:index], (kind, damaged), *parts[index + 1 :]]))


def test_some_damage_behind_the_checksums(case):
    behind_the_checksums(*case, share=0.03)


@pytest.mark.slow
def test_all_damage_behind_the_checksums(case):
    behind_the_checksums(*case, share=1)
