"""Archive bytes depend on the input and the options, not on threads or the processor."""

import platform
import shutil
import sys
from pathlib import Path

import pytest
from helpers.same_bytes import assert_kernels_ran, round_trips, small_cases
from helpers.sequences import fasta, genome

import dnacomp


def processor_has_avx2():
    """As the operating system reports it, so that a fault in our own detection shows."""
    needed = {"avx2", "bmi1", "bmi2", "abm", "popcnt"}
    cpuinfo = Path("/proc/cpuinfo")
    return cpuinfo.exists() and needed <= set(cpuinfo.read_text().split())


@pytest.fixture(scope="module")
def native():
    return round_trips(small_cases())


@pytest.mark.skipif(not processor_has_avx2(), reason="needs Linux on a processor with AVX2")
def test_avx2_kernels_run_where_the_processor_has_them(native):
    assert_kernels_ran(native, {"avx2"})


def test_the_portable_path_gives_the_same_bytes(native):
    portable = round_trips(small_cases(), simd="off")
    assert_kernels_ran(portable, {"sse2", "neon", "scalar"})
    assert portable["digests"] == native["digests"]


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
def test_a_processor_without_avx_gives_the_same_bytes(native):
    emulated = round_trips(small_cases(), ["qemu-x86_64", "-cpu", "Nehalem", sys.executable])
    assert_kernels_ran(emulated, {"sse2"})
    assert emulated["digests"] == native["digests"]


@pytest.mark.parametrize("method", ["copy", "mix"])
def test_threads_do_not_change_a_long_sequence(method):
    data = fasta(genome(4_100_000))
    archive = dnacomp.compress(data, method=method, threads=1)
    if method == "mix":
        assert dnacomp.info(archive).details[0]["threads"] == 2
    assert dnacomp.compress(data, method=method, threads=3) == archive
    assert dnacomp.decompress(archive, threads=2) == data
