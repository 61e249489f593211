"""Whole calls, each in a group with a peer: `pytest bench/test_calls.py`."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest

import dnacomp

from .inputs import input_path


@pytest.fixture(scope="module")
def genome():
    return input_path("pfal").read_bytes()


@pytest.mark.benchmark(group="compress pfal")
def test_gzip_compress(benchmark, genome):
    assert gzip.decompress(benchmark.pedantic(gzip.compress, (genome, 6))) == genome


@pytest.mark.benchmark(group="compress pfal")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("level", [1, 3, 5])
def test_compress(benchmark, genome, level, threads):
    archive = benchmark.pedantic(dnacomp.compress, (genome, level), {"threads": threads}, rounds=3)
    assert dnacomp.decompress(archive) == genome


@pytest.mark.benchmark(group="decompress pfal")
def test_gzip_decompress(benchmark, genome):
    assert benchmark.pedantic(gzip.decompress, (gzip.compress(genome, 6),), rounds=3) == genome


@pytest.mark.benchmark(group="decompress pfal")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("level", [1, 3, 5])
def test_decompress(benchmark, genome, level, threads):
    archive = dnacomp.compress(genome, level)
    restored = benchmark.pedantic(dnacomp.decompress, (archive,), {"threads": threads}, rounds=3)
    assert restored == genome


@pytest.mark.benchmark(group="one kilobyte")
@pytest.mark.parametrize("direction", ["compress", "decompress"])
@pytest.mark.parametrize("module", [dnacomp, gzip], ids=["dnacomp", "gzip"])
def test_one_kilobyte(benchmark, module, direction):
    data = input_path("ecoli").read_bytes()[:1000]
    archive = module.compress(data)
    if direction == "compress":
        assert module.decompress(benchmark(module.compress, data)) == data
    else:
        assert benchmark(module.decompress, archive) == data


@pytest.mark.benchmark(group="start")
@pytest.mark.parametrize(
    "command",
    [[Path(sys.executable).with_name("dnacomp"), "--version"], [sys.executable, "-c", "print(0)"]],
    ids=["dnacomp", "python"],
)
def test_start(benchmark, command):
    assert benchmark(subprocess.check_output, command).strip()
