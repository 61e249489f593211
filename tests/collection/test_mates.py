"""The FASTQ files of one run, coded together."""

import gzip
import os
import threading
from pathlib import Path

import pytest
from helpers.collection_samples import (
    files_in,
    mate_files,
    mates,
    members_of,
    ok,
    refusal,
    write_files,
)
from helpers.commands import run
from helpers.fastq_samples import fastq, reads

import dnacomp
from dnacomp._collection.layout import open_layout
from dnacomp._format.directory import Holds

pytestmark = pytest.mark.usefixtures("in_tmp_path")

FIRST, SECOND = mates()
R1, R2 = fastq(FIRST), fastq(SECOND)
INTERLEAVED = fastq(record for pair in zip(FIRST, SECOND, strict=True) for record in pair)


def grouping():
    store, layout = open_layout("set.dnac")
    store.close()
    return [(directory.holds, directory.names) for directory, _, _ in layout.sections]


def through_a_pipe(words, data):
    read_end, write_end = os.pipe()

    def write():
        with open(write_end, "wb") as pipe:
            pipe.write(data)

    threading.Thread(target=write, daemon=True).start()
    with open(read_end, "rb") as pipe:
        return run(words, stdin=pipe)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_files_in_step_are_coded_together(count):
    files = mate_files(count)
    ok("create", "set.dnac", "--verify", *write_files(files))
    assert grouping() == [(Holds.MATES, list(files))]
    ok("extract", "set.dnac", "-C", "out")
    assert files_in("out") == dict(members_of()) == files
    blob, in_order = Path("set.dnac").read_bytes(), b"".join(files.values())
    assert ok("cat", "set.dnac") == dnacomp.decompress(blob) == in_order
    assert through_a_pipe(["cat"], blob)[:2] == (0, in_order)
    assert ok("decompress", "set.dnac", "-c", "--salvage") == in_order
    assert ok("extract", "set.dnac", "-c", "r2", "r1") == files["r2.fq"] + files["r1.fq"]
    rounds = fastq(record for records in zip(*mates(count), strict=True) for record in records)
    assert ok("cat", "--interleave", "set.dnac") == rounds
    assert through_a_pipe(["cat", "--interleave"], blob)[:2] == (0, rounds)
    assert len(blob) < len(dnacomp.compress(rounds, recovery=1)) + 300
    assert [member["name"] for member in dnacomp.info(blob).members] == list(files)


@pytest.mark.parametrize(
    ("second", "interleaved"),
    [
        (R2[:-1], INTERLEAVED),
        (R2 + b"\n\n", INTERLEAVED),
        (R2.replace(b"\n", b"\r\n"), ...),
        (fastq(SECOND[:70] + SECOND[71:]), "after read 70"),
        (fastq(SECOND[1:]), "after read 0"),
        (fastq(SECOND[:150]), "after read 150"),
        (R2 + fastq(reads(3, seed=9)), "after read 200"),
        (fastq(SECOND[:90]) + b"@broken\nACGT\n" + fastq(SECOND[91:]), "after read 90"),
        (R2[:-20], "after read 199"),
        (R2 + bytes(600_000), "after read 200"),
    ],
    ids=range(10),
)
def test_files_that_fall_out_of_step_come_back_exactly(second, interleaved):
    files = {"r1.fq": R1, "r2.fq": second}
    ok("create", "set.dnac", *write_files(files))
    assert grouping() == [(Holds.MATES, list(files))]
    ok("extract", "set.dnac", "-C", "out")
    assert files_in("out") == files
    assert dnacomp.decompress(Path("set.dnac").read_bytes()) == R1 + second
    if isinstance(interleaved, str):
        assert f"out of step {interleaved}," in refusal("cat", "--interleave", "set.dnac")
    else:
        assert ok("cat", "--interleave", "set.dnac").replace(b"\r", b"") == INTERLEAVED


def test_each_run_in_a_folder_finds_its_own_mates():
    other = fastq(reads(50, seed=5))
    files = {"a1.fq": R1, "a2.fq": R2, "b.fq": other, "c1.fq": R2, "c2.fq": R1, "d.fa": b">d\nA\n"}
    write_files(files, "in")
    ok("create", "set.dnac", "in")
    assert [names for _, names in grouping()] == [
        ["a1.fq", "a2.fq"],
        ["b.fq"],
        ["c1.fq", "c2.fq"],
        ["d.fa"],
    ]
    assert ok("cat", "set.dnac") == b"".join(files.values())
    assert "b.fq has no mates" in refusal("cat", "--interleave", "set.dnac")
    ok("remove", "set.dnac", "c1", "b")
    assert members_of() == [(name, files[name]) for name in ("a1.fq", "a2.fq", "c2.fq", "d.fa")]


def test_mates_stay_together_when_one_is_removed():
    files = mate_files(3)
    with dnacomp.Collection("set.dnac", "w") as collection:
        collection.add(*write_files(files))
    ok("remove", "set.dnac", "r3")
    assert ok("cat", "--interleave", "set.dnac") == INTERLEAVED


def test_two_pipes_from_one_program_give_the_bytes_of_the_files():
    files = mate_files(2, 4000)
    ok("create", "-1", "files.dnac", *write_files(files))
    names = [f"{name}.gz" for name in files]
    for name in names:
        os.mkfifo(name)

    def write():
        # The second first, and all of it: more than a pipe holds.
        for name in reversed(files):
            Path(f"{name}.gz").write_bytes(gzip.compress(files[name], 1))

    threading.Thread(target=write, daemon=True).start()
    ok("create", "-1", "set.dnac", *names)
    assert Path("set.dnac").read_bytes() == Path("files.dnac").read_bytes()


def test_mates_are_never_handed_out_still_interleaved():
    ok("create", "set.dnac", *write_files(mate_files()))
    with pytest.raises(ValueError, match="must come first"):
        dnacomp.decompress(dnacomp.compress(b"A") + Path("set.dnac").read_bytes())
    assert "holds FASTQ" in refusal("get", "set.dnac", "--member", "r1", "--list")
