"""Archives that ask for too much, and input that is very large."""

import itertools
import subprocess
import sys
import threading
import zlib

import pytest
from helpers.archives import forged, frames
from helpers.fastq_samples import fastq, reads
from helpers.sequences import LAMBDA, random_bases

import dnacomp
from dnacomp._format.frames import HEADER, Kind
from dnacomp._methods import METHOD_NAMES
from dnacomp._varint import varint

resource = pytest.importorskip("resource")
GIB = 1 << 30


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    # Work on an absurd size would take minutes; this stops it without timing anything.
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def block(kind, size, *payload):
    body = b"".join((varint(0), varint(size), bytes(4), *payload))
    return forged([(kind, body), (Kind.END, varint(size))])


def stream(coding, payload):
    return varint(len(payload) << 3 | coding) + payload


def inflated(archive):
    """The archive with its first block declared to be as large as can be."""
    parts = frames(archive)
    index = next(index for index, (kind, _) in enumerate(parts) if kind < Kind.REFERENCE)
    kind, body = parts[index]
    old = varint(0) + varint(dnacomp.info(archive).original_size)
    assert body.startswith(old)
    body = varint(0) + varint(GIB) + body[len(old) :]
    return forged([*parts[:index], (kind, body), (Kind.END, varint(GIB))])


def absurd_archives():
    huge_zstd = b"\x28\xb5\x2f\xfd\xe0" + (3 * GIB).to_bytes(8, "little") + b"\x01\0\0"
    no_bases = varint(GIB) + b"\0"
    yield "frame", HEADER + b"\xb0" + varint(1 << 62)
    yield "long-frame", HEADER + b"\xb0" + varint(GIB)
    yield "block", block(Kind.STORED, 1 << 62)
    yield "total", forged([(Kind.END, varint(1 << 63))])
    yield "zstd", block(Kind.ZSTD, GIB, huge_zstd)
    yield "zstd-stream", block(Kind.SEQUENCE, GIB, b"\x01", stream(1, huge_zstd), no_bases)
    for coding, size in itertools.product((2, 3, 4, 6), (GIB // 4, 3 * GIB)):
        payload = stream(coding, varint(size))
        yield f"stream-{coding}-{size}", block(Kind.READS, GIB, b"\x01", payload, no_bases)
    yield "reads", inflated(dnacomp.compress(fastq(reads(50)), 1))
    for method in METHOD_NAMES:
        yield method, inflated(dnacomp.compress(LAMBDA[:2000] * 2, method=method))


def test_absurd_sizes_are_refused_within_a_gigabyte(cli, tmp_path):
    names = [name for name, data in absurd_archives() if (tmp_path / name).write_bytes(data)]
    done = cli("test", "-T1", *names, status=1, preexec_fn=cap_memory)
    assert [line.split(": ")[1] for line in done.stderr.decode().splitlines()] == names


def test_limits_refuse_an_archive_before_any_of_it_is_decoded():
    # Decoding would find this block damaged.
    bomb = block(Kind.ZSTD, GIB, b"no zstd")
    with pytest.raises(dnacomp.LimitError, match="max_output_size"):
        dnacomp.decompress(bomb, max_output_size=GIB - 1)
    with pytest.raises(dnacomp.LimitError, match="memory_limit"):
        dnacomp.decompress(bomb, memory_limit=GIB - 1)


@pytest.mark.parametrize("limit", ["max_output_size", "memory_limit"])
@pytest.mark.parametrize("method", ["mix", "pack"])
def test_limits_refuse_an_inflated_block(method, limit):
    with pytest.raises(dnacomp.LimitError, match=limit):
        dnacomp.decompress(inflated(dnacomp.compress(LAMBDA, method=method)), **{limit: 10**9})


def test_a_passed_limit_leaves_no_output(tmp_path):
    (tmp_path / "x.dnac").write_bytes(dnacomp.compress(LAMBDA, 1) * 3)
    with pytest.raises(dnacomp.LimitError):
        dnacomp.decompress_file(tmp_path / "x.dnac", max_output_size=3 * len(LAMBDA) - 1)
    assert not (tmp_path / "x").exists()
    dnacomp.decompress_file(tmp_path / "x.dnac", max_output_size=3 * len(LAMBDA))


@pytest.mark.slow
def test_a_record_of_more_than_2_to_the_32_bases_goes_through_pipes_in_a_gigabyte():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    def start(stdin, *words):
        command = [sys.executable, "-m", "dnacomp", *words, "-T2"]
        return subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, preexec_fn=cap)

    bases, sent = memoryview(random_bases(2 << 20)), [0, 0]

    def send():
        # Each piece starts elsewhere, so that a block out of place would show.
        pieces = (bases[start * 101 :][: 1 << 20] for start in range(4100))
        with compressor.stdin as pipe:
            for piece in (b">one record\n", *pieces, b"\n"):
                pipe.write(piece)
                sent[:] = sent[0] + len(piece), zlib.crc32(piece, sent[1])

    with (
        start(subprocess.PIPE, "compress", "-1") as compressor,
        start(compressor.stdout, "decompress") as decompressor,
    ):
        compressor.stdout.close()
        sender = threading.Thread(target=send)
        sender.start()
        size = checksum = 0
        while piece := decompressor.stdout.read(1 << 20):
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
        sender.join()
    assert (compressor.returncode, decompressor.returncode) == (0, 0)
    assert [size, checksum] == sent
    assert size > (1 << 32) + 13
