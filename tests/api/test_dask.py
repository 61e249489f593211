"""A real Dask cluster on loopback, whose workers are processes with folders of their own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from helpers.sequences import fasta, mutated, random_bases

import dnacomp

distributed = pytest.importorskip("distributed")

# Each takes several writes at this block size.
BLOCK_SIZE = 8192
TEXTS = {f"{seed}.fa": fasta(mutated(random_bases(20_000), 0.1, seed)) for seed in range(4)}
ARCHIVES = {
    f"{name}.dnac": dnacomp.compress(text, block_size=BLOCK_SIZE) for name, text in TEXTS.items()
}
COMPRESS = ["compress", "--rm", "--block-size", str(BLOCK_SIZE), *TEXTS]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def files(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def new_scheduler():
    return distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


class Cluster:
    def __init__(self, stack, folders):
        self._stack, self._folders = stack, folders
        self._local = stack.enter_context(new_scheduler())
        self.address = self._local.scheduler_address
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False))
        self.workers = {}

    def grow_to(self, count):
        while len(self.workers) < count:
            folder = self._folders.mktemp("worker")
            script = Path(__file__).parents[1] / "helpers" / "stalling_worker.py"
            process = subprocess.Popen([sys.executable, script, self.address], cwd=folder)
            self._stack.callback(process.wait)
            self._stack.callback(process.kill)
            self.workers[folder] = process
        wait_until(lambda: len(self.client.nthreads()) == count)

    def kill_a_worker_during(self, job, point):
        """Returns what `job` does, though a worker got SIGKILL at `point` in one of its tasks."""
        self.grow_to(2)
        folder, victim = self.workers.popitem()
        (folder / point).touch()
        with ThreadPoolExecutor(1) as pool:
            result = pool.submit(job)
            wait_until(lambda: (folder / "stalled").exists() or result.done())
            victim.kill()
            assert victim.wait() == -signal.SIGKILL
            assert (folder / "stalled").exists(), result.result()
            return result.result()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory)


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name, text in TEXTS.items():
        (tmp_path / name).write_bytes(text)


def test_a_worker_killed_while_it_writes_loses_nothing(cluster, cli, tmp_path):
    done = cluster.kill_a_worker_during(
        lambda: cli(*COMPRESS, "--scheduler", cluster.address), "writing"
    )
    assert not done.stderr
    assert files(tmp_path) == ARCHIVES


def test_a_worker_killed_after_it_wrote_loses_nothing(cluster, tmp_path):
    def job():
        return dnacomp.compress_files(
            [tmp_path / name for name in TEXTS],
            executor=cluster.client.get_executor(),
            remove=True,
            block_size=BLOCK_SIZE,
        )

    assert cluster.kill_a_worker_during(job, "written") == [tmp_path / name for name in ARCHIVES]
    assert files(tmp_path) == ARCHIVES


def test_a_killed_worker_changes_no_distance(cluster):
    found = cluster.kill_a_worker_during(
        lambda: dnacomp.distance(TEXTS, executor=cluster.client), "coding"
    )
    assert np.array_equal(found, dnacomp.distance(TEXTS))


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_killed_worker_changes_no_byte_of_a_collection(
    cluster, cli, tmp_path, request, is_shared
):
    create = ["create", "--group-size", "30000"]
    cli(*create, "here.dnac", *TEXTS)
    cluster.grow_to(2)
    for folder in () if is_shared else cluster.workers:
        (folder / "unshared").touch()
        request.addfinalizer((folder / "unshared").unlink)
    done = cluster.kill_a_worker_during(
        lambda: cli(*create, "there.dnac", *TEXTS, "--scheduler", cluster.address), "grouped"
    )
    assert not done.stderr
    assert (tmp_path / "there.dnac").read_bytes() == (tmp_path / "here.dnac").read_bytes()


def test_the_distance_command(cluster, cli):
    cluster.grow_to(1)
    with distributed.get_task_stream(cluster.client) as tasks:
        done = cli("distance", "--json", *TEXTS, "--scheduler", cluster.address)
    assert len(tasks.data) == len(TEXTS)
    assert json.loads(done.stdout)["distances"] == dnacomp.distance(TEXTS).tolist()


def test_workers_without_the_files_do_all_but_a_bad_one(cluster, cli, tmp_path, request):
    cluster.grow_to(1)
    for folder in cluster.workers:
        (folder / "unshared").touch()
        request.addfinalizer((folder / "unshared").unlink)
    (tmp_path / "cut.gz").write_bytes(b"\x1f\x8b\x08")
    done = cli(*COMPRESS, "cut.gz", "--scheduler", cluster.address, status=1)
    assert done.stderr == b"dnacomp: cut.gz: damaged gzip input: it is cut short\n"
    assert files(tmp_path) == ARCHIVES | {"cut.gz": b"\x1f\x8b\x08"}


@pytest.mark.parametrize("event", ["Ctrl-C", "lost scheduler"])
def test_a_batch_that_is_cut_short_leaves_only_its_inputs(tmp_path, event):
    # The repeated name waits for its first turn, so it is submitted after the event.
    words = [*COMPRESS, "3.fa", "--scheduler"]
    with new_scheduler() as idle:
        process = subprocess.Popen(
            [sys.executable, "-m", "dnacomp", *words, idle.scheduler_address],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
        )
        wait_until(lambda: len(idle.scheduler.tasks) == len(TEXTS))
        if event == "Ctrl-C":
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == -signal.SIGINT
    waiting, *errors = process.communicate(timeout=120)[1].splitlines()
    assert b"no workers yet" in waiting
    if event == "lost scheduler":
        assert process.returncode == 1
        assert sorted(line.split(b": ")[1].decode() for line in errors) == [*TEXTS, "3.fa"]
    assert files(tmp_path) == TEXTS


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
def test_a_scheduler_that_cannot_be_reached_is_named(cli, tmp_path, scheme):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}"
        quickly = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
        done = cli(*COMPRESS, "--scheduler", address, status=1, env=quickly)
    (line,) = done.stderr.decode().splitlines()
    assert f"cannot reach a Dask scheduler at {address}" in line
    assert files(tmp_path) == TEXTS


def test_without_dask_the_extra_is_named(cluster, cli, tmp_path):
    # The command's folder comes first on its path.
    (tmp_path / "dask.py").write_text("raise ImportError")
    done = cli("distance", *TEXTS, "--scheduler", cluster.address, status=1)
    assert b"extra 'dask'" in done.stderr


def test_streams_and_an_empty_address_are_usage_errors(cluster, cli):
    cli("compress", "-c", "0.fa", "--scheduler", cluster.address, status=2)
    cli("compress", "--scheduler", cluster.address, status=2)
    cli("compress", "0.fa", "--scheduler", "", status=2)
