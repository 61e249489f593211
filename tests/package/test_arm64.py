"""The ARM64 build, under qemu, uses NEON and reads and writes the same bytes as this processor."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers.deep_samples import pairs
from helpers.fastq_samples import fastq
from helpers.frozen_archives import ARCHIVES
from helpers.gzip_writers import by_zlib
from helpers.same_bytes import assert_kernels_ran, decode_frozen, round_trips, small_cases
from helpers.sequences import LAMBDA, fasta, genome

from dnacomp._native import bgzf

ROOT = Path(__file__).parents[2]
TOOLS = ("aarch64-linux-gnu-gcc", "qemu-aarch64", "micromamba")

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason=f"needs {', '.join(TOOLS)}"),
    pytest.mark.skipif(not (ROOT / ".ci/arm64").exists(), reason="needs a checkout"),
]


@pytest.fixture(scope="module")
def python():
    """The script also runs the kernels' own tests, and fails if they do."""
    subprocess.run([ROOT / ".ci/arm64"], check=True)
    return [ROOT / os.environ.get("DNACOMP_ARM64", "target/arm64") / "python"]


def larger_cases():
    """Inputs that fill all lanes and use threads, and methods with floats, recipes or parity."""
    long, reads = fasta(genome(1_200_000)), fastq(pairs(1400))
    cases = {f"genome at level {level}": (long, level, {"threads": 2}) for level in (1, 2, 3, 5)}
    # qemu computes with floats slowly.
    for level, size in ((5, 100_000), (7, 50_000), (8, 10_000)):
        cases[f"mix at level {level}"] = (long[:size], level, {"method": "mix"})
    for level in (1, 3):
        cases[f"pairs at level {level}"] = (reads, level, {})
    for method in ("fcm", "mj", "sbvrl", "sequitur", "gtac"):
        cases[method] = (LAMBDA, 5, {"method": method})
    for level in (1, 6, 9):
        cases[f"recipe of zlib -{level}"] = (by_zlib(reads, level), 1, {"exact": True})
    cases["recipe of libdeflate"] = (bgzf.compress(reads), 1, {"exact": True})
    cases["recovery data"] = (long, 2, {"recovery": 5})
    return cases


def test_every_frozen_archive_opens(python):
    assert decode_frozen(python) == ("neon", list(map(str, ARCHIVES)))


def test_neon_writes_the_same_archives(python):
    cases = small_cases() | larger_cases()
    emulated = round_trips(cases, python)
    assert_kernels_ran(emulated, {"neon"})
    assert emulated["digests"] == round_trips(cases)["digests"]
