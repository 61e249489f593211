"""ARM64 instructions for each byte of text, counted under qemu: `bench/run arm64 [PYTHON]`.

PYTHON is the launcher that `.ci/arm64` leaves, by default `target/arm64/python`. Only instructions
in the extension module count. A count is an estimate of work, and not a time.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import dnacomp
from dnacomp._bases import Bases
from dnacomp._native import Monitor, copy, seq

from .inputs import input_path

_GENOME_BYTES = 120_000
_READS = 1000

# Prints the addresses of the extension module and, for each job, its bytes of text and the range of
# qemu's log that it wrote.
_JOBS = """
import json, os, pathlib, sys
import dnacomp
from dnacomp._bases import Bases
from dnacomp._native import Monitor, copy, seq
mapped = [line.split()[0].split("-") for line in open("/proc/self/maps") if "_native.abi3" in line]
report = {"addresses": f"0x{mapped[0][0]}..0x{mapped[-1][1]}", "jobs": {}}
if log := os.environ.get("QEMU_LOG_FILENAME"):
    files = {path.name: path.read_bytes() for path in pathlib.Path(sys.argv[1]).glob("*.*")}
    def count(name, size, job):
        start = os.path.getsize(log)
        result = job()
        report["jobs"][name] = size, start, os.path.getsize(log)
        return result
    text, monitor = files["genome.fa"], Monitor()
    packed, length, streams = count("Unwrap and pack", len(text), lambda: seq.split(text, monitor))
    bases, model = Bases(packed, length), copy.Model(files["genome.tables"])
    count("Unpack and wrap", len(text), lambda: seq.join(bases, streams, len(text)))
    coded = count("Choose tables, rANS encode", len(text), lambda: model.encode(bases, 1, monitor))
    count("rANS decode", len(text), lambda: model.decode(coded, length, 1, monitor))
    for name, archive in sorted(files.items()):
        if name.endswith(".dnac"):
            size = dnacomp.info(archive).original_size
            count(name.removesuffix(".dnac"), size, lambda: dnacomp.decompress(archive, threads=1))
print(json.dumps(report))
"""


def write_inputs(folder: Path) -> None:
    genome = input_path("ecoli").read_bytes()[:_GENOME_BYTES]
    reads = b"".join(input_path("hiseq_1").read_bytes().splitlines(keepends=True)[: 4 * _READS])
    packed, length, _ = seq.split(genome, Monitor())
    files = {
        "genome.fa": genome,
        "genome.tables": copy.train([Bases(packed, length)], 1, Monitor()),
        "Decompress a genome, level 5.dnac": dnacomp.compress(genome),
        "Decompress mix, level 7.dnac": dnacomp.compress(genome[:8000], 7, method="mix"),
        "Decompress reads, level 5.dnac": dnacomp.compress(reads),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)


def count_instructions(log: Path, ranges: list[tuple[int, int]]) -> list[int]:
    """qemu lists each block of instructions once, and then its address whenever it runs."""
    sizes: dict[int, int] = {}
    totals, offset, block = [0] * len(ranges), 0, None
    with log.open("rb") as lines:
        for line in lines:
            if line.startswith(b"Trace"):
                for number, (start, end) in enumerate(ranges):
                    if start <= offset < end:
                        totals[number] += sizes[int(line.split(b"/")[1], 16)]
            elif line.startswith(b"IN:"):
                block = None
            elif line.startswith(b"0x"):
                if block is None:
                    block = int(line.partition(b":")[0], 16)
                    sizes[block] = 0
                sizes[block] += 1
            offset += len(line)
    return totals


def main() -> None:
    python = sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "target/arm64/python"
    # The launcher must find its own dnacomp, and no other.
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        log, command = Path(folder, "log"), [python, "-B", "-c", _JOBS, folder]
        addresses = json.loads(subprocess.check_output(command, env=plain))["addresses"]
        logged = plain | {
            "QEMU_LOG": "in_asm,exec,nochain",
            "QEMU_LOG_FILENAME": str(log),
            "QEMU_DFILTER": addresses,
        }
        report = json.loads(subprocess.check_output(command, env=logged))
        if report["addresses"] != addresses:
            raise SystemExit("The extension module moved between two runs under qemu.")
        jobs = report["jobs"]
        totals = count_instructions(log, [(start, end) for _, start, end in jobs.values()])
    print("| Job | Instructions for each byte of text |\n| --- | ---: |")
    for (name, (size, _, _)), total in zip(jobs.items(), totals, strict=True):
        print(f"| {name} | {total / size:.2f} |")


if __name__ == "__main__":
    main()
