"""The two vector paths: `bench/run simd [FILE...]`.

Prints the time that decoding takes on the 128-bit path, as a multiple of that with AVX2.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import dnacomp
from dnacomp._native import simd_path

from .inputs import NAMES, input_path

_ROUNDS = 15

# Decodes the archive once for each line of its input, and prints the seconds of processor time.
_DECODER = """
import pathlib, sys, time
import dnacomp
archive = pathlib.Path(sys.argv[1]).read_bytes()
for _ in sys.stdin:
    start = time.process_time()
    dnacomp.decompress(archive, threads=1)
    print(time.process_time() - start, flush=True)
"""


def decoding_seconds(archive: Path) -> list[float]:
    """The best times with AVX2 and without. The two take turns, so that they meet the same load."""
    decoders = [
        subprocess.Popen(
            [sys.executable, "-c", _DECODER, archive],
            env=os.environ | {"DNACOMP_SIMD": simd},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        for simd in ("on", "off")
    ]
    rounds = [[_one_turn(decoder) for decoder in decoders] for _ in range(_ROUNDS)]
    for decoder in decoders:
        decoder.communicate()
    return [min(times) for times in zip(*rounds, strict=True)]


def _one_turn(decoder: subprocess.Popen[bytes]) -> float:
    assert decoder.stdin is not None
    assert decoder.stdout is not None
    decoder.stdin.write(b"\n")
    return float(decoder.stdout.readline())


def main() -> None:
    if simd_path() != "avx2":
        raise SystemExit("This report compares with AVX2, which is not in use.")
    print("| Input | AVX2, ms | 128-bit path, ms | Ratio |\n| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for number, name in enumerate(sys.argv[1:] or ["pfal", "chrx70", "hiseq_1", "nanopore"]):
            archive = Path(folder, f"{number}.dnac")
            source = input_path(name) if name in NAMES else Path(name)
            archive.write_bytes(dnacomp.compress(source.read_bytes()))
            wide, narrow = decoding_seconds(archive)
            print(
                f"| {source.stem} | {1e3 * wide:.0f} | {1e3 * narrow:.0f} | {narrow / wide:.2f} |"
            )


if __name__ == "__main__":
    main()
