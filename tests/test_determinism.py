"""Archive bytes depend on the input and the options, not on threads or the processor."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from sequences import fasta, genome

import dnacomp

# Prints the path in use, then a digest of each archive once it has decoded there.
SCRIPT = """
import hashlib, pathlib, sys
import dnacomp
from dnacomp._native import simd_path
phage = pathlib.Path(sys.argv[1]).read_bytes()
short = phage[:2500] + phage[1000:1500].lower() + b"NNN\\n>next\\n" + phage[900:1400]
cases = [(phage, level, None) for level in range(1, 6)] + [(short, 5, phage)]
cases += [(short, level, None) for level in range(6, 10)]
print(simd_path())
for data, level, reference in cases:
    archive = dnacomp.compress(data, level, reference=reference)
    assert dnacomp.decompress(archive, reference=reference) == data
    print(hashlib.sha256(archive).hexdigest())
"""


def report(*launcher, **environment):
    phage = Path(__file__).parent / "data" / "lambda.fa"
    command = [*launcher, sys.executable, "-c", SCRIPT, phage]
    return subprocess.check_output(command, env=os.environ | environment, text=True).split()


@pytest.fixture(scope="module")
def native_digests():
    return report()[1:]


def test_the_portable_path_gives_the_same_bytes(native_digests):
    assert report(DNACOMP_SIMD="off") == ["portable", *native_digests]


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
def test_a_processor_without_avx_gives_the_same_bytes(native_digests):
    assert report("qemu-x86_64", "-cpu", "Nehalem") == ["portable", *native_digests]


def test_threads_do_not_change_a_long_sequence():
    data = fasta(genome(4_100_000))
    archive = dnacomp.compress(data, threads=1)
    assert dnacomp.info(archive).details[0]["threads"] == 2
    assert dnacomp.compress(data, threads=3) == archive
    assert dnacomp.decompress(archive, threads=2) == data
