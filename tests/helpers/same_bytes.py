"""Compresses the same cases in another process, which may emulate another processor."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from .deep_samples import GENOME, long_reads, pairs
from .fastq_samples import fastq
from .sequences import LAMBDA

# For each case: the archive's digest, and the kernels that ran to write it and to read it.
_ROUND_TRIPS = """
import hashlib, json, pathlib, pickle, sys
import dnacomp
from dnacomp._native import take_kernel_runs
report = {"digests": {}, "writing": {}, "reading": {}}
for name, (data, level, options) in pickle.loads(pathlib.Path(sys.argv[1]).read_bytes()).items():
    archive = dnacomp.compress(data, level, **options)
    report["digests"][name] = hashlib.sha256(archive).hexdigest()
    report["writing"][name] = take_kernel_runs()
    assert dnacomp.decompress(archive, reference=options.get("reference")) == data
    report["reading"][name] = take_kernel_runs()
print(json.dumps(report))
"""

# Prints the instruction set in use, then the frozen archives whose content comes out right.
_FROZEN = """
import dnacomp
from dnacomp._native import simd_path
from helpers.frozen_archives import ARCHIVES
print(simd_path())
for frozen in ARCHIVES:
    content = dnacomp.decompress(frozen.path.read_bytes(), threads=1, **frozen.keywords)
    if frozen.holds(content):
        print(frozen)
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


def small_cases():
    """By name: the content, the level and the options."""
    short = LAMBDA[:2500] + LAMBDA[1000:1500].lower() + b"NNN\n>next\n" + LAMBDA[900:1400]
    reads = b"".join(b"@r\n%b\n+\n%b\n" % (line, line[::-1]) for line in LAMBDA.splitlines()[1:300])
    return {
        **{f"level {level}": (LAMBDA if level < 6 else short, level, {}) for level in range(1, 10)},
        "reference": (short, 5, {"reference": LAMBDA}),
        "mix": (short, 9, {"method": "mix"}),
        "qualities": (reads, 9, {"method": "pack"}),
        # Both are assembled, and the pairs have enough qualities for the tree to code them.
        "pairs": (fastq(pairs(1400)), 5, {}),
        "long reads": (fastq(long_reads(20, GENOME[:2500], length=1500)), 5, {}),
    }


def round_trips(cases, python=(sys.executable,), simd="on"):
    """The digests of the archives, and the kernels that ran. `python` is a command."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases").write_bytes(pickle.dumps(cases))
        return json.loads(_run(python, simd, _ROUND_TRIPS, Path(folder, "cases")))


def decode_frozen(python=(sys.executable,), simd="on"):
    """The instruction set in use, and the names of the frozen archives that decoded correctly."""
    path, *names = _run(python, simd, _FROZEN).split()
    return path, names


def assert_kernels_ran(report, paths):
    """The expected kernels ran, and no kernel used an instruction set outside `paths`."""
    for case, expected in EXPECTED_KERNELS.items():
        for direction, kernels in zip(("writing", "reading"), expected, strict=True):
            runs = report[direction][case]
            assert kernels <= {kernel for kernel, _ in runs}, (case, direction)
            assert {path for _, path in runs} <= paths, (case, direction)


def _run(python, simd, script, *arguments):
    return subprocess.check_output(
        [*python, "-c", script, *arguments],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"DNACOMP_SIMD": simd},
        text=True,
    )
