"""Archive sizes at every level equal those in sizes.tsv, so that any change shows as a diff.

After a change that is meant to alter them, run this with DNACOMP_TEST_DATA set:

    PYTHONPATH=tests python tests/write/test_sizes.py
"""

import os
import sys
from functools import cache
from pathlib import Path

import pytest
from helpers.fastq_samples import fastq, reads
from helpers.sequences import LAMBDA, corpus_file, fasta, genome

import dnacomp

TABLE = Path(__file__).with_name("sizes.tsv")
LEVELS = range(1, 10)

BUILT_IN = {
    "lambda.fa": lambda: LAMBDA,
    "simulated repeats.fa": lambda: fasta(genome(40_000)),
    "simulated reads.fq": lambda: fastq(reads(400)),
}
CLASSIC = "chmpxx chntxx hehcmv humdyst humghcs humhbb humhdab humprtb mpomtcg mtpacga vaccg"
EXTERNAL = [
    *(f"classic/{name}" for name in CLASSIC.split()),
    "yeast/chr01.fa",
    "yeast/chrmt.fa",
    "formats/nucleotide_lib.fa",
    "formats/longreads_original_sanger.fastq",
]
INPUTS = [*BUILT_IN, *EXTERNAL]
# The two heaviest levels take most of the time, so on these inputs they run with `-m slow`.
LARGER = {name for name in EXTERNAL if not name.startswith("formats/")} - {"classic/humdyst"}


@cache
def content(name):
    return BUILT_IN[name]() if name in BUILT_IN else corpus_file(name).read_bytes()


def size(name, level):
    return len(dnacomp.compress(content(name), level, threads=1))


@cache
def recorded():
    _, *rows = (line.split("\t") for line in TABLE.read_text().splitlines())
    return {name: dict(zip(LEVELS, map(int, sizes), strict=True)) for name, *sizes in rows}


def cases():
    for name in INPUTS:
        if name in LARGER:
            yield pytest.param(name, range(1, 8), id=f"{name} 1-7")
            yield pytest.param(name, range(8, 10), id=f"{name} 8-9", marks=pytest.mark.slow)
        else:
            yield pytest.param(name, LEVELS, id=name)


@pytest.mark.parametrize(("name", "levels"), [*cases()])
def test_sizes_are_the_recorded_ones(name, levels):
    found = {level: size(name, level) for level in levels}
    expected = {level: recorded()[name][level] for level in levels}
    assert found == expected, "if this is intended, rewrite the table as this file says at its top"


def rewrite_table():
    if not os.environ.get("DNACOMP_TEST_DATA"):
        sys.exit("Set DNACOMP_TEST_DATA to the folder that holds classic/, yeast/ and formats/.")
    rows = [["input", *(f"level {level}" for level in LEVELS)]]
    rows += ([name, *(str(size(name, level)) for level in LEVELS)] for name in INPUTS)
    TABLE.write_text("".join("\t".join(row) + "\n" for row in rows), newline="\n")


if __name__ == "__main__":
    rewrite_table()
