"""Arguments, errors, files and `info`."""

import os
import pickle
import signal
import subprocess
import sys
import threading

import pytest
from helpers.archives import flipped, forged, frames
from helpers.sequences import LAMBDA, fasta, genome, random_bases

import dnacomp

ARCHIVE = dnacomp.compress(LAMBDA)


@pytest.mark.parametrize(
    ("keywords", "error", "named"),
    [
        ({"level": 0}, ValueError, "level"),
        ({"level": 10}, ValueError, "level"),
        ({"level": "5"}, TypeError, "level"),
        ({"method": "zip"}, ValueError, "method"),
        ({"threads": -1}, ValueError, "threads"),
        ({"threads": 1.5}, TypeError, "threads"),
        ({"block_size": 1}, ValueError, "block_size"),
        ({"memory": 1}, ValueError, "memory"),
        ({"colour": "red"}, TypeError, "colour"),
        ({"data": "ACGT"}, TypeError, "data"),
        ({"reference": 5}, TypeError, "reference"),
        ({"reference": b">empty\n"}, ValueError, "reference"),
        ({"reference": LAMBDA, "method": "fcm"}, ValueError, "reference"),
    ],
)
def test_a_bad_argument_is_named(keywords, error, named):
    with pytest.raises(error, match=named):
        dnacomp.compress(**{"data": b"ACGT", **keywords})


def test_every_truncation_and_flipped_bit_is_reported_as_damage():
    archive = dnacomp.compress(fasta(b"ACGGT" * 200 + b"NNacgt"))
    assert dnacomp.info(archive).methods == {"copy": 1}
    cuts = [archive[:length] for length in range(len(archive))]
    flips = [flipped(archive, bit) for bit in range(8 * len(archive))]
    for damaged in [*cuts, *flips, archive + b"\0", archive + archive[:9]]:
        with pytest.raises(dnacomp.CorruptError):
            dnacomp.decompress(damaged)


def test_a_lost_or_moved_block_is_noticed():
    first, second, *rest = frames(dnacomp.compress(LAMBDA, block_size=20_000))
    for changed in ([second, *rest], [second, first, *rest], [first, second, *rest[1:]]):
        with pytest.raises(dnacomp.CorruptError, match="missing"):
            dnacomp.decompress(forged(changed))


def test_a_later_format_is_not_called_damaged():
    with pytest.raises(dnacomp.UnsupportedVersionError, match="version 2"):
        dnacomp.decompress(ARCHIVE[:4] + b"\2" + flipped(ARCHIVE[5:], 99))


def test_errors_share_a_base_and_can_be_pickled():
    for name in ("CorruptError", "UnsupportedVersionError", "WrongReferenceError", "LimitError"):
        error = pickle.loads(pickle.dumps(getattr(dnacomp, name)("cause")))
        assert isinstance(error, dnacomp.Error)
        assert type(error).__name__ == name


def test_every_public_name_loads():
    assert all(callable(getattr(dnacomp, name)) for name in dnacomp.__all__)
    with pytest.raises(AttributeError):
        dnacomp.zip  # noqa: B018


def test_files_round_trip_under_their_default_names(tmp_path):
    source = tmp_path / "phage.fa"
    source.write_bytes(LAMBDA)
    archive = dnacomp.compress_file(source)
    assert (archive.name, archive.read_bytes()) == ("phage.fa.dnac", ARCHIVE)
    with pytest.raises(FileExistsError):
        dnacomp.decompress_file(archive)
    source.unlink()
    assert dnacomp.decompress_file(str(archive)).read_bytes() == LAMBDA
    assert sorted(os.listdir(tmp_path)) == ["phage.fa", "phage.fa.dnac"]


def test_info_accounts_for_every_byte(tmp_path):
    (tmp_path / "a.dnac").write_bytes(ARCHIVE)
    found = dnacomp.info(tmp_path / "a.dnac")
    assert found == dnacomp.info(ARCHIVE)
    assert (found.original_size, found.bases, found.blocks) == (len(LAMBDA), 48_502, 1)
    assert sum(found.streams.values()) == found.compressed_size == len(ARCHIVE)
    assert found.bits_per_base == 8 * len(ARCHIVE) / 48_502


def test_an_interrupt_stops_the_call_and_its_threads():
    data = random_bases(40_000_000)
    interrupt = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    interrupt.start()
    with pytest.raises(KeyboardInterrupt):
        dnacomp.compress(data, 9)
    for thread in threading.enumerate():
        if thread.name.startswith("dnacomp"):
            thread.join(10)
            assert not thread.is_alive()


def test_threads_may_call_at_once():
    inputs = [genome(60_000, seed) for seed in range(4)]
    results = {}
    threads = [
        threading.Thread(target=lambda data=data: results.update({data: dnacomp.compress(data)}))
        for data in inputs
    ]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert results == {data: dnacomp.compress(data) for data in inputs}


@pytest.mark.parametrize("options", [{"level": 5}, {"method": "fcm"}])
def test_the_work_is_done_where_no_thread_can_be_started(monkeypatch, options):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = dnacomp.compress(LAMBDA, **options)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert dnacomp.compress(LAMBDA, threads=2, **options) == expected
    assert dnacomp.decompress(expected, threads=2) == LAMBDA


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_while_workers_are_idle_can_use_threads():
    script = """
import os, random, sys
from dnacomp._bases import Bases
from dnacomp._native import Monitor, copy
parts = [Bases(random.Random(1).randbytes(50_000), 200_000)]
tables = copy.train(parts, 3, Monitor())
if not os.fork():
    sys.exit(copy.train(parts, 3, Monitor()) != tables)
sys.exit(os.wait()[1] != 0)
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
