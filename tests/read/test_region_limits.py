"""A fetch can be stopped by Ctrl-C, and held to a memory limit."""

import pickle
import signal
import threading
import time

import pytest
from helpers.commands import run
from helpers.frozen_archives import FOLDER
from helpers.sequences import fasta, mutated, random_bases

import dnacomp
from dnacomp._read.blocks import BlockDecoder
from dnacomp._read.locations import StoredFrame

# It repeats, so that no block falls back on two bits a base and breaks the chain.
STRAIN = random_bases(475) * 4
TEXT = b"".join(fasta(mutated(STRAIN, 0.01, seed), b"%d" % seed) for seed in range(4))


@pytest.mark.parametrize(
    "options",
    [
        {"level": 6, "method": "mix", "block_size": 2048, "history": 1 << 20},
        {"method": "mix", "reference": STRAIN},
        {"method": "sequitur"},
    ],
    ids=["end of a chain", "reference", "slow codec"],
)
def test_ctrl_c_cancels_the_decoding_of_a_small_block(monkeypatch, options):
    archive = dnacomp.Archive(dnacomp.compress(TEXT, **options), reference=options.get("reference"))
    caller, threads, released = threading.current_thread(), [], threading.Event()

    def stalled(*arguments):
        """Stands for a long native call, during which its own thread handles no signal."""
        threads.append(threading.current_thread())
        # Let the caller begin to wait.
        time.sleep(0.05)
        signal.pthread_kill(caller.ident, signal.SIGINT)
        released.wait(60)
        raise dnacomp.Error("cancelled")

    with monkeypatch.context() as patch:
        patch.setattr(BlockDecoder, "decode_split", stalled)
        with pytest.raises(KeyboardInterrupt):
            archive.fetch("3", 0, 10)
    released.set()
    assert caller not in threads
    assert archive.fetch("3").encode() == mutated(STRAIN, 0.01, 3)


def test_ctrl_c_is_seen_while_a_region_is_followed_back_to_its_literals(monkeypatch):
    frozen = FOLDER / "superblocks" / "every-kind.dnac"
    archive, read = dnacomp.Archive(frozen), StoredFrame.read_pieces

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return read(*arguments)

    name = archive.names[-1]
    with monkeypatch.context() as patch:
        patch.setattr(StoredFrame, "read_pieces", interrupted)
        with pytest.raises(KeyboardInterrupt):
            archive.fetch(name, 39_000)
    assert archive.fetch(name, 39_000).encode() in dnacomp.decompress(frozen.read_bytes())[-800:]


@pytest.mark.parametrize("level", [1, 6])
def test_the_memory_limit_is_that_of_decompress(level):
    blob = dnacomp.compress(TEXT, level)
    needed = dnacomp.info(blob).decode_memory
    assert dnacomp.Archive(blob, memory_limit=needed + 100).fetch("3")
    with pytest.raises(dnacomp.LimitError, match="memory_limit"):
        dnacomp.Archive(blob, memory_limit=needed - 1).fetch("3")


def test_a_pickled_archive_keeps_its_limit():
    blob = dnacomp.compress(TEXT, 6)
    archive = pickle.loads(pickle.dumps(dnacomp.Archive(blob, memory_limit=20_000)))
    assert archive.names == ("0", "1", "2", "3")
    with pytest.raises(dnacomp.LimitError):
        archive.fetch("0")


@pytest.mark.parametrize(
    ("text", "block_size"),
    [(b">a\n" + b"N" * 300_000, 1 << 20), (b">\n" * 20_000, 4096)],
    ids=["a large block", "many records"],
)
def test_opening_is_held_to_the_limit_too(text, block_size):
    with pytest.raises(dnacomp.LimitError):
        dnacomp.Archive(dnacomp.compress(text, 1, block_size=block_size), memory_limit=100_000)


def test_get_takes_the_limit(tmp_path):
    (path := tmp_path / "a.dnac").write_bytes(dnacomp.compress(TEXT, 6))
    status, printed, message = run(["get", path, "0:1-5", "--memory-limit", "20K"])
    assert (status, b"A" in printed, "memory" in message) == (1, False, True)
    assert run(["get", path, "0:1-5", "--memory-limit", "1G"]).status == 0
