"""A batch does to the files what single calls would, whatever its executor does with the tasks."""

import errno
import gzip
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from helpers.sequences import fasta, mutated, random_bases

import dnacomp
from dnacomp import _tasks
from dnacomp._api.batch import caller, worker
from dnacomp._io.output import Output

TEXTS = {f"{name}.fa": fasta(random_bases(3000, seed)) for seed, name in enumerate("abc")}
ARCHIVES = {f"{name}.dnac": dnacomp.compress(text) for name, text in TEXTS.items()}


def files(folder=Path()):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


class Inline(Executor):
    """Has `run` carry out each task at once, and remembers the tasks."""

    def __init__(self, run=lambda task: task()):
        self.run, self.tasks = run, []

    def submit(self, fn, /, *args):
        self.tasks.append(lambda: fn(*args))
        future = Future()
        try:
            future.set_result(self.run(self.tasks[-1]))
        except Exception as error:
            future.set_exception(pickle.loads(pickle.dumps(error)))
        return future


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TEXTS.items():
        Path(name).write_bytes(text)


@pytest.fixture
def unshared(monkeypatch):
    monkeypatch.setattr(worker, "is_wanted", lambda draft: False)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, get_context("spawn"), os.chdir, [os.sep]) as pool:
        yield pool


@pytest.fixture(params=["none", "threads", "processes", "unshared", "twice"])
def executor(request):
    if request.param == "unshared":
        request.getfixturevalue("unshared")
    if request.param == "processes":
        yield request.getfixturevalue("processes")
    elif request.param == "twice":
        yield Inline(lambda task: task() and task())
    else:
        with ThreadPoolExecutor(3) as pool:
            yield None if request.param == "none" else pool


def test_the_archives_are_those_of_single_calls(executor):
    os.chmod("a.fa", 0o640)
    os.utime("a.fa", (1e9, 1e9))
    assert dnacomp.compress_files(iter(TEXTS), executor=executor) == list(map(Path, ARCHIVES))
    assert files() == TEXTS | ARCHIVES
    status = os.stat("a.fa.dnac")
    assert (status.st_mode & 0o777, status.st_mtime, status.st_nlink) == (0o640, 1e9, 1)


@pytest.mark.parametrize("as_path", [True, False])
def test_options_and_the_reference_reach_the_workers(executor, as_path):
    text = TEXTS["a.fa"]
    Path("near.fa").write_bytes(near := mutated(text, 0.01))
    keywords = {"level": 6, "block_size": 2048, "reference": "a.fa" if as_path else text}
    (path,) = dnacomp.compress_files(["near.fa"], executor=executor, **keywords)
    assert path.read_bytes() == dnacomp.compress(near, **keywords)


def test_bad_files_do_not_stop_the_others(executor):
    Path("cut.gz").write_bytes(gzip.compress(TEXTS["a.fa"])[:-20])
    Path("b.fa.dnac").write_bytes(b"precious")
    Path("folder").mkdir()
    expected = files() | {name: ARCHIVES[name] for name in ("a.fa.dnac", "c.fa.dnac")}
    del expected["a.fa"], expected["c.fa"]
    names = ["none.fa", "a.fa", "cut.gz", "b.fa", "folder", "nul\0", "c.fa"]
    with pytest.raises(ExceptionGroup, match="5 of 7") as raised:
        dnacomp.compress_files(names, executor=executor, remove=True)
    errors = pickle.loads(pickle.dumps(raised.value)).exceptions
    kinds = [
        FileNotFoundError,
        dnacomp.CorruptError,
        FileExistsError,
        IsADirectoryError,
        ValueError,
    ]
    assert list(map(type, errors)) == kinds
    assert errors[1].__notes__ == ["while compressing cut.gz"]
    assert files() == expected


@pytest.mark.parametrize("force", [False, True])
def test_of_two_inputs_with_one_output_the_first_wins(executor, force):
    Path("a.fa.gz").write_bytes(other := gzip.compress(b"other"))
    first, second = dnacomp.compress_files(
        ["a.fa", "a.fa.gz"], executor=executor, force=force, remove=True, return_exceptions=True
    )
    assert first.read_bytes() == ARCHIVES["a.fa.dnac"]
    assert "a.fa.dnac" in str(second)
    assert Path("a.fa.gz").read_bytes() == other


def test_force_replaces_a_file_but_never_the_reference(executor):
    Path("a.fa.dnac").write_bytes(b"old")
    Path("b.fa.dnac").write_bytes(ARCHIVES["b.fa.dnac"])
    done, refused = dnacomp.compress_files(
        ["a.fa", "b.fa"],
        executor=executor,
        force=True,
        reference="b.fa.dnac",
        return_exceptions=True,
    )
    assert dnacomp.decompress(done.read_bytes(), reference="b.fa.dnac") == TEXTS["a.fa"]
    assert "the output is the reference" in str(refused)


def test_force_replaces_no_other_input(executor):
    Path("a.fa.dnac").write_bytes(b"precious")
    refused, done = dnacomp.compress_files(
        ["a.fa", "a.fa.dnac"], executor=executor, force=True, return_exceptions=True
    )
    assert "the output is the input" in str(refused)
    assert dnacomp.decompress(done.read_bytes()) == Path("a.fa.dnac").read_bytes() == b"precious"


def test_the_name_decides_whether_gzip_is_taken_off(executor):
    for name in ("x.bam", "y.gz"):
        Path(name).write_bytes(data := gzip.compress(b"text", mtime=0))
    archives = dnacomp.compress_files(["x.bam", "y.gz"], executor=executor)
    assert [dnacomp.decompress(path.read_bytes()) for path in archives] == [data, b"text"]


def test_a_task_that_runs_again_afterwards_changes_nothing():
    executor = Inline()
    dnacomp.compress_files(TEXTS, executor=executor, remove=True)
    Path("a.fa").write_bytes(b"new")
    assert [task() for task in executor.tasks] == [False] * 3
    assert files() == ARCHIVES | {"a.fa": b"new"}


def test_a_result_that_is_lost_leaves_nothing_and_costs_no_input():
    def lose(task):
        task()
        raise RuntimeError("worker died")

    errors = dnacomp.compress_files(
        TEXTS, executor=Inline(lose), remove=True, return_exceptions=True
    )
    assert all(isinstance(error, dnacomp.Error) and "worker died" in str(error) for error in errors)
    assert files() == TEXTS


@pytest.mark.parametrize(("name", "words"), [("a.fa.dnac", "exists"), ("a.fa", "changed")])
def test_what_is_written_meanwhile_is_kept(name, words):
    executor = Inline(lambda task: task() and Path(name).write_bytes(b"new"))
    (error,) = dnacomp.compress_files(
        ["a.fa"], executor=executor, remove=True, return_exceptions=True
    )
    assert words in str(error)
    assert Path(name).read_bytes() == b"new"
    assert Path("a.fa").exists()


def test_a_worker_with_another_reference_at_that_path_is_sent_the_right_one(monkeypatch):
    load = worker.load_reference
    monkeypatch.setattr(worker, "load_reference", lambda path: load(TEXTS["c.fa"]))
    (path,) = dnacomp.compress_files(["a.fa"], executor=Inline(), reference="b.fa")
    assert path.read_bytes() == dnacomp.compress(TEXTS["a.fa"], reference="b.fa")


def test_bytes_spoiled_on_the_way_back_are_refused(unshared):
    def spoil(task):
        result = task()
        return result and result._replace(archive=result.archive[:-1])

    with pytest.raises(ExceptionGroup, match="3 of 3"):
        dnacomp.compress_files(TEXTS, executor=Inline(spoil), remove=True)
    assert files() == TEXTS


def test_a_full_disk_is_blamed_on_the_output(monkeypatch):
    def full(self, data):
        raise OSError(errno.ENOSPC, "No space left on device", self._name)

    monkeypatch.setattr(Output, "write", full)
    (error,) = dnacomp.compress_files(["a.fa"], executor=Inline(), return_exceptions=True)
    assert (error.errno, error.filename) == (errno.ENOSPC, "a.fa.dnac")
    assert files() == TEXTS


def test_a_worker_of_another_version_refuses(monkeypatch):
    def as_other_version(task):
        with monkeypatch.context() as patch:
            patch.setattr(_tasks, "__version__", "0.0.1")
            return task()

    (error,) = dnacomp.compress_files(
        ["a.fa"], executor=Inline(as_other_version), return_exceptions=True
    )
    assert f"0.0.1 and the caller has {dnacomp.__version__}" in str(error)


def test_an_executor_that_is_shut_down_fails_every_file():
    (pool := ThreadPoolExecutor()).shutdown()
    with pytest.raises(ExceptionGroup, match="3 of 3"):
        dnacomp.compress_files(TEXTS, executor=pool)
    assert files() == TEXTS


def test_only_so_many_bytes_are_in_flight(unshared, monkeypatch):
    for module in (_tasks, caller):
        monkeypatch.setattr(module, "MOST_BYTES_IN_FLIGHT", 5000)
    Path("large.fa").write_bytes(large := fasta(random_bases(6000)))
    unfinished = []

    def count(task):
        if result := task():
            unfinished.append(3 - len(list(Path().glob("?.fa.dnac"))))
        return result

    *_, path = dnacomp.compress_files([*TEXTS, "large.fa"], executor=Inline(count))
    assert unfinished == [3, 2, 1]
    assert path.read_bytes() == dnacomp.compress(large)


def test_a_pipe_is_read_here():
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[TEXTS["a.fa"]], daemon=True).start()
    (path,) = dnacomp.compress_files(["pipe"], executor=Inline())
    assert path.read_bytes() == ARCHIVES["a.fa.dnac"]


def test_ctrl_c_stops_running_tasks_and_leaves_nothing(monkeypatch):
    Path("large.fa").write_bytes(fasta(random_bases(4_000_000)))
    before, run, ends = files(), worker.Compression.run, []

    def interrupted(*arguments):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        try:
            ends.append(run(*arguments))
        except Exception:
            ends.append("stopped")
            raise

    monkeypatch.setattr(worker.Compression, "run", interrupted)
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        dnacomp.compress_files(["large.fa", *TEXTS], 9, executor=pool, remove=True)
    assert ends == ["stopped"]
    assert files() == before


@pytest.mark.parametrize(
    ("srcs", "keywords", "words"),
    [
        ("a.fa", {}, "srcs"),
        (["a.fa", 7], {}, r"srcs\[1\]"),
        (["a.fa"], {"level": 0}, "level"),
        (["a.fa"], {"executor": 4}, "executor"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(srcs, keywords, words):
    with pytest.raises((TypeError, ValueError), match=words):
        dnacomp.compress_files(srcs, **keywords)
    assert files() == TEXTS
