"""The groups of a collection as tasks. `test_dask.py` runs them on a cluster."""

import gzip
import io
import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    mate_files,
    members_of,
    relatives,
    tar_of,
    write_files,
)
from helpers.fastq_samples import fastq, reads

import dnacomp
from dnacomp._collection import remote

pytestmark = pytest.mark.usefixtures("in_tmp_path")

GENOMES = relatives(9, 3000)
REFERENCE = GENOMES["g00.fa"]


def made_in_steps(executor, **keywords):
    """From every kind of input, through create, add and remove. Returns the file after each."""
    plain, packed, in_tar, *later = ({name: data} for name, data in GENOMES.items())
    write_files(plain | {"g01.fa.gz": gzip.compress(packed["g01.fa"]), "empty": b""}, "in")
    write_files(mate_files(2, 20), "run")
    keywords |= {"executor": executor, "verify": True}
    with dnacomp.Collection("set.dnac", "w", group_size=7000, **keywords) as collection:
        collection.add("in", io.BytesIO(tar_of(in_tar)), "run")
        collection.add(fastq(reads(20)), name="reads.fq")
        collection.add(*write_files(later[0]))
    steps = [Path("set.dnac").read_bytes()]
    with dnacomp.Collection("set.dnac", "a", **keywords) as collection:
        collection.add(*(name for files in later[1:] for name in write_files(files)))
    steps.append(Path("set.dnac").read_bytes())
    with dnacomp.Collection("set.dnac", "a", **keywords) as collection:
        collection.remove("g01", "g05")
    return [*steps, Path("set.dnac").read_bytes()]


@pytest.mark.parametrize("keywords", [{}, {"level": 1}, {"reference": REFERENCE}])
@pytest.mark.parametrize("is_shared", [True, False])
def test_tasks_give_the_same_bytes(keywords, is_shared, monkeypatch):
    wanted = made_in_steps(None, **keywords)
    if not is_shared:
        monkeypatch.setattr(remote, "_is_here", lambda origin: False)
    with ThreadPoolExecutor(3) as pool:
        assert made_in_steps(pool, **keywords) == wanted
    assert len(members_of(reference=keywords.get("reference"))) == len(GENOMES) + 2


def test_processes_give_the_same_bytes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert made_in_steps(pool, reference=REFERENCE) == made_in_steps(None, reference=REFERENCE)


class Meddling(Executor):
    """Calls `before` ahead of each task."""

    def __init__(self, before):
        self._before = before

    def submit(self, function, *arguments):
        self._before()
        (future := Future()).set_result(function(*arguments))
        return future


@pytest.mark.parametrize(
    ("before", "error", "cause"),
    [
        (lambda: 1 / 0, dnacomp.Error, "could not run the task"),
        (lambda: Path("g01.fa").write_bytes(b">x\nA\n"), ValueError, "changed while it was read"),
    ],
)
def test_a_failed_task_leaves_the_collection_as_it_was(before, error, cause):
    old = collect({"old": REFERENCE})
    with (
        pytest.raises(error, match=cause),
        dnacomp.Collection("set.dnac", "a", executor=Meddling(before)) as collection,
    ):
        collection.add(*write_files(GENOMES))
    assert Path("set.dnac").read_bytes() == old
