"""gzip files as their writers make them."""

import gzip
import shutil
import struct
import subprocess
import zlib

import pytest

HEADER = b"\x1f\x8b\x08\0\0\0\0\0\0\x03"
BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")


def member(content, deflated, header=HEADER):
    return header + deflated + struct.pack("<II", zlib.crc32(content), len(content) % 2**32)


def by_zlib(content, level=6, *, memory=8, strategy=0, window=15, flush=None, every=20_000):
    compressor = zlib.compressobj(level, zlib.DEFLATED, -window, memory, strategy)
    parts = []
    for start in range(0, len(content), every):
        parts.append(compressor.compress(content[start : start + every]))
        if flush is not None:
            parts.append(compressor.flush(flush))
    return member(content, b"".join(parts) + compressor.flush())


def member_for_each_read(content, level=1):
    """As MinKNOW writes."""
    lines = content.splitlines(keepends=True)
    records = (b"".join(lines[start : start + 4]) for start in range(0, len(lines), 4))
    return b"".join(gzip.compress(record, level, mtime=0) for record in records)


def bgzf_by_zlib(content, level=4, sizes=(65_000, 41_234, 9), end=b""):
    """By default as bcl2fastq writes: uneven blocks, and no empty last one."""
    blocks, start = [], 0
    while piece := content[start : start + sizes[len(blocks) % len(sizes)]]:
        deflated = zlib.compress(piece, level, wbits=-15)
        blocks.append(
            member(piece, deflated, BGZF_END[:16] + struct.pack("<H", len(deflated) + 25))
        )
        start += len(piece)
    return b"".join(blocks) + end


def with_every_field(content):
    fields = b"\x06\0AB\x02\0xy" + b"reads.fastq\0" + b"a comment \xe9\0"
    header = b"\x1f\x8b\x08\x1f\x01\x02\x03\x04\x02\x0b" + fields
    header += struct.pack("<H", zlib.crc32(header) & 0xFFFF)
    return member(content, zlib.compress(content, 9, wbits=-15), header)


def by_program(content, command):
    if shutil.which((words := command.split())[0]) is None:
        pytest.skip(f"{words[0]} is not installed")
    return subprocess.run(words, input=content, stdout=subprocess.PIPE, check=True).stdout
