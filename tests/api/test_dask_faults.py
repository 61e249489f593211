"""A cluster that fails ends the call with an error, and never leaves it waiting."""

import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers.sequences import fasta, random_bases

import dnacomp

distributed = pytest.importorskip("distributed")

TEXTS = {f"{seed}.fa": fasta(random_bases(2000, seed)) for seed in range(3)}
MANY_RECORDS = b"".join(fasta(random_bases(200, seed), b"r%d" % seed) for seed in range(150))
# The hangs were races, which showed in about half of the runs.
ROUNDS = [1, pytest.param(20, marks=pytest.mark.slow)]


@contextmanager
def faulty_cluster(fault, folder):
    command = [sys.executable, Path(__file__).parents[1] / "helpers" / "faulty_cluster.py", fault]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, text=True, **streams) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            yield address
        finally:
            process.kill()


def connected(address):
    return distributed.Client(address, set_as_default=False)


def without_hanging(function, *arguments, **keywords):
    """Calls on a daemon thread, so that a hang fails one test and does not stop the others."""
    outcome = Future()

    def call():
        try:
            outcome.set_result(function(*arguments, **keywords))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return outcome.result(timeout=90)


@pytest.fixture
def paths(tmp_path):
    for name, text in TEXTS.items():
        (tmp_path / name).write_bytes(text)
    return [tmp_path / name for name in TEXTS]


@pytest.fixture(scope="module")
def other_version(tmp_path_factory):
    with faulty_cluster("other-version", tmp_path_factory.mktemp("cluster")) as address:
        yield address


@pytest.mark.parametrize("rounds", ROUNDS)
def test_a_scheduler_that_dies_as_a_result_is_fetched(paths, tmp_path_factory, rounds):
    for number in range(rounds):
        folder = tmp_path_factory.mktemp("cluster")
        with faulty_cluster("dies", folder) as address, connected(address) as client:
            executor = client.get_executor() if number % 2 else client
            outcomes = without_hanging(
                dnacomp.compress_files,
                paths,
                executor=executor,
                remove=True,
                return_exceptions=True,
            )
        assert [type(outcome) for outcome in outcomes] == [dnacomp.Error] * len(paths)
        assert sorted(paths[0].parent.iterdir()) == paths


@pytest.mark.parametrize("rounds", ROUNDS)
def test_the_command_outlives_such_a_scheduler(cli, paths, tmp_path_factory, rounds):
    for _ in range(rounds):
        with faulty_cluster("dies", tmp_path_factory.mktemp("cluster")) as address:
            done = cli("compress", "--rm", *TEXTS, "--scheduler", address, status=1)
        assert sorted(line.split(": ")[1] for line in done.stderr.decode().splitlines()) == [*TEXTS]
        assert sorted(paths[0].parent.iterdir()) == paths


@pytest.mark.parametrize("rounds", ROUNDS)
def test_a_worker_of_another_version(other_version, rounds):
    for _ in range(rounds):
        with (
            connected(other_version) as client,
            pytest.raises(dnacomp.Error, match=r"a worker has dnacomp 0\.0\.0"),
        ):
            without_hanging(dnacomp.distance, MANY_RECORDS, executor=client)


@pytest.mark.parametrize("rounds", ROUNDS)
def test_the_command_exits_after_such_a_worker(cli, other_version, rounds):
    for _ in range(rounds):
        done = cli("distance", "--scheduler", other_version, stdin=MANY_RECORDS, status=1)
        (line,) = done.stderr.splitlines()
        assert b"a worker has dnacomp 0.0.0" in line


def test_a_client_that_is_closed_under_a_call(other_version):
    with connected(other_version) as client:
        # No worker has this name, so the tasks wait.
        executor = client.get_executor(workers=["absent"])
        closer = threading.Timer(0.3, client.close)
        closer.start()
        with pytest.raises(dnacomp.Error, match=r"dropped the task|could not run"):
            without_hanging(dnacomp.distance, TEXTS, executor=executor)
        closer.join()
