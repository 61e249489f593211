"""What the format takes from other standards: XXH3 and zstd."""

from dnacomp import _native


def checksum(data, seed):
    return _native.checksum.xxh3_32(data, seed).to_bytes(4, "little")


def digest(data, seed):
    return _native.checksum.xxh3_128(data, seed)


def unzstd(frame):
    return _native.zstd.decompress(frame, 2**33)
