"""Archive bytes depend on the input and the options, not on threads or the processor."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers.deep_samples import GENOME, long_reads, pairs
from helpers.fastq_samples import fastq
from helpers.sequences import LAMBDA_PATH, fasta, genome

import dnacomp

# For each case: the archive's digest, and the AVX2 kernels that ran to write it and to read it.
SCRIPT = """
import hashlib, json, pathlib, sys
import dnacomp
from dnacomp._native import take_avx2_runs
phage = pathlib.Path(sys.argv[1]).read_bytes()
short = phage[:2500] + phage[1000:1500].lower() + b"NNN\\n>next\\n" + phage[900:1400]
lines = phage.splitlines()[1:300]
reads = b"".join(b"@r\\n%b\\n+\\n%b\\n" % (line, line[::-1]) for line in lines)
cases = {f"level {level}": (phage if level < 6 else short, level, {}) for level in range(1, 10)}
cases["reference"] = (short, 5, {"reference": phage})
cases["mix"] = (short, 9, {"method": "mix"})
cases["qualities"] = (reads, 9, {"method": "pack"})
for name in ("pairs", "long reads"):
    cases[name] = (pathlib.Path(sys.argv[2], name).read_bytes(), 5, {})
report = {"digests": {}, "writing": {}, "reading": {}}
for name, (data, level, options) in cases.items():
    archive = dnacomp.compress(data, level, **options)
    report["digests"][name] = hashlib.sha256(archive).hexdigest()
    report["writing"][name] = take_avx2_runs()
    assert dnacomp.decompress(archive, reference=options.get("reference")) == data
    report["reading"][name] = take_avx2_runs()
print(json.dumps(report))
"""

# The kernels that a case must reach, in writing and in reading.
EXPECTED_KERNELS = {
    "level 1": ({"UnwrapLines", "PackLetters", "Dispatch"}, {"UnpackLetters", "WrapLines"}),
    "level 2": ({"RansEncode"}, {"RansDecode"}),
    "level 5": ({"RansEncode", "Dispatch"}, {"RansDecode", "Dispatch"}),
    "mix": ({"Vector"}, {"Vector"}),
    "qualities": ({"Vector"}, {"Vector"}),
    "pairs": ({"Vector", "Dispatch"}, {"Vector", "Dispatch"}),
    "long reads": ({"Dispatch"}, {"Dispatch"}),
}


def processor_has_avx2():
    """As the operating system reports it, so that a fault in our own detection shows."""
    needed = {"avx2", "bmi1", "bmi2", "abm", "popcnt"}
    cpuinfo = Path("/proc/cpuinfo")
    return cpuinfo.exists() and needed <= set(cpuinfo.read_text().split())


def report(*launcher, simd="on"):
    with tempfile.TemporaryDirectory() as folder:
        # Both are assembled, and the pairs have enough qualities for the tree to code them.
        Path(folder, "pairs").write_bytes(fastq(pairs(1400)))
        Path(folder, "long reads").write_bytes(fastq(long_reads(20, GENOME[:2500], length=1500)))
        command = [*launcher, sys.executable, "-c", SCRIPT, LAMBDA_PATH, folder]
        printed = subprocess.check_output(command, env=os.environ | {"DNACOMP_SIMD": simd})
    return json.loads(printed)


@pytest.fixture(scope="module")
def native():
    return report()


def assert_same_bytes_without_avx2(portable, native):
    assert not any([*portable["writing"].values(), *portable["reading"].values()])
    assert portable["digests"] == native["digests"]


@pytest.mark.skipif(not processor_has_avx2(), reason="needs Linux on a processor with AVX2")
@pytest.mark.parametrize("case", EXPECTED_KERNELS)
def test_avx2_kernels_run_where_the_processor_has_them(native, case):
    writing, reading = EXPECTED_KERNELS[case]
    assert writing <= set(native["writing"][case])
    assert reading <= set(native["reading"][case])


def test_the_portable_path_gives_the_same_bytes(native):
    assert_same_bytes_without_avx2(report(simd="off"), native)


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
def test_a_processor_without_avx_gives_the_same_bytes(native):
    assert_same_bytes_without_avx2(report("qemu-x86_64", "-cpu", "Nehalem"), native)


@pytest.mark.parametrize("method", ["copy", "mix"])
def test_threads_do_not_change_a_long_sequence(method):
    data = fasta(genome(4_100_000))
    archive = dnacomp.compress(data, method=method, threads=1)
    if method == "mix":
        assert dnacomp.info(archive).details[0]["threads"] == 2
    assert dnacomp.compress(data, method=method, threads=3) == archive
    assert dnacomp.decompress(archive, threads=2) == data
