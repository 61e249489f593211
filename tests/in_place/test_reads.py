"""`dnacomp reads` and `open_reads`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.collection_samples import mates, ok, refusal, write_files
from helpers.commands import run
from helpers.fastq_samples import fastq, reads

import dnacomp

pytestmark = pytest.mark.usefixtures("in_tmp_path")

R1, R2, I1 = mates(3, 1200)


def store(files):
    with dnacomp.Collection("run.dnac", "w", 1, block_size=20_000) as collection:
        collection.add(*write_files({name: fastq(records) for name, records in files.items()}))


def in_turn(*files):
    return fastq(record for one in zip(*files, strict=True) for record in one)


def parts(count, *names):
    return [dnacomp.open_reads("run.dnac", names, (n + 1, count)).read() for n in range(count)]


def test_a_sample_is_its_lanes_without_the_index_reads():
    kinds = {"I1": I1, "R1": R1, "R2": R2}
    lanes = {1: slice(700), 2: slice(700, None)}
    store({f"s_L00{n}_{k}.fq": own[part] for n, part in lanes.items() for k, own in kinds.items()})
    assert ok("reads", "run.dnac") == ok("reads", "run.dnac", "s") == in_turn(R1, R2)
    assert ok("reads", "run.dnac", "--count") == b"1200\n"
    assert ok("reads", "run.dnac", "*I1.fq") == fastq(I1)
    assert ok("reads", "run.dnac", "s", "*I1.fq") == in_turn(R1, R2, I1)
    for count in (0, 3, 701, 5000):
        assert ok("reads", "run.dnac", "--head", count) == in_turn(R1[:count], R2[:count])
    assert b"".join(parts(5)) == in_turn(R1, R2)
    ok("reads", "run.dnac", "--part", "2/5", "-1", "a.fq", "-2", "b.fq")
    assert [Path(name).read_bytes() for name in ("a.fq", "b.fq")] == [
        parts(5, f"*{kind}.fq")[1] for kind in ("R1", "R2")
    ]


@pytest.mark.parametrize("has_one_name", [False, True])
@pytest.mark.parametrize("count", [1, 7, 50])
def test_parts_hold_whole_pairs(count, has_one_name):
    files = [[(b"x" if has_one_name else name, *rest) for name, *rest in own] for own in (R1, R2)]
    store({"s_R1.fq": files[0], "s_R2.fq": files[1]})
    found = parts(count)
    assert b"".join(found) == in_turn(*files)
    assert {part.count(b"\n") % 8 for part in found} == {0}
    assert max(map(len, found)) - min(map(len, found)) < 1000


def test_r1_comes_first_however_the_files_were_given():
    store({"s_R2.fq": R2, "s_R1.fq": R1})
    assert b"".join(parts(3)) == in_turn(R1, R2)


@pytest.mark.parametrize("width", [1000, 30])
def test_single_reads_may_wrap_and_span_blocks(width):
    def wrapped(line):
        return b"".join(line[at : at + width] + b"\n" for at in range(0, len(line), width))

    records = [
        b"@%s\n%s+\n%s" % (name, wrapped(bases), wrapped(b"@" * len(bases)))
        for name, bases, _ in reads(300) + reads(2, 30_000, 1) + reads(100, seed=2)
    ]
    Path("run.dnac").write_bytes(dnacomp.compress(b"".join(records), 1, block_size=20_000))
    assert ok("reads", "run.dnac", "--count") == b"402\n"
    assert ok("reads", "run.dnac", "--head", 301) == b"".join(records[:301])
    found = parts(9)
    assert b"".join(found) == b"".join(records)
    assert all(part.startswith(tuple(records)) for part in found if part)


def test_mates_out_of_step_are_given_only_one_by_one():
    store({"s_R1.fq": R1, "s_R2.fq": (fewer := R2[:600] + R2[601:])})
    assert "fall out of step after read 600" in refusal("reads", "run.dnac")
    assert b"".join(parts(3, "s_R2.fq")) == fastq(fewer)
    assert ok("reads", "run.dnac", "s_R2.fq", "--count") == b"1199\n"


def test_refusals_name_their_cause():
    store({"liver_R1.fq": R1, "liver_R2.fq": R2, "skin.fq": reads(9, seed=5)})
    assert "  liver\n  skin\n" in refusal("reads", "run.dnac")
    assert "no sample or member is named 'lung'" in refusal("reads", "run.dnac", "lung")
    assert "take two mates" in refusal("reads", "run.dnac", "skin", "-1", "a", "-2", "b")
    assert "exists" in refusal("reads", "run.dnac", "liver", "-1", "a", "-2", "skin.fq")
    assert not Path("a").exists()
    for words in ("--part 0/2", "--part 3/2", "-1 a", "-1 a -2 ./a", "--count --head 1"):
        assert run(["reads", "run.dnac", "liver", *words.split()]).status == 2
    Path("x.dnac").write_bytes(dnacomp.compress(b">x\nACGT\n"))
    assert "no FASTQ" in refusal("reads", "x.dnac")
    with pytest.raises(ValueError, match="liver, skin"):
        dnacomp.open_reads("run.dnac")
    with pytest.raises(ValueError, match="from 1 to 8"):
        dnacomp.open_reads("run.dnac", "liver", (0, 8))


@pytest.mark.parametrize("order", ["12", "21"])
def test_either_pipe_may_be_read_to_its_end_before_the_other_is_opened(order):
    store({"s_R1.fq": R1, "s_R2.fq": R2})
    for name in order:
        os.mkfifo(name)
    command = [sys.executable, "-m", "dnacomp", "reads", "run.dnac", "-1", "1", "-2", "2"]
    with subprocess.Popen(command) as process:
        try:
            both = subprocess.run(["cat", *order], capture_output=True, timeout=60).stdout
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert both == b"".join(fastq({"1": R1, "2": R2}[name]) for name in order)
