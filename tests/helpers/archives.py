"""Takes archives apart and forges them, for the tests of damage and limits."""

from dnacomp._format.frames import HEADER, pack_frame, read_frames
from dnacomp._io.source import MemorySource


def frames(archive):
    """Each frame as (kind, body)."""
    found = read_frames(MemorySource(memoryview(archive)))
    return [(frame.kind, bytes(frame.body)) for frame in found]


def forged(frames):
    """An archive of these frames, whose checksums all pass."""
    return HEADER + b"".join(pack_frame(kind, [body]) for kind, body in frames)


def flipped(data, bit):
    copy = bytearray(data)
    copy[bit // 8] ^= 1 << bit % 8
    return bytes(copy)
