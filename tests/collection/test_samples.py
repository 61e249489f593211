"""Mates that an aligner would misread, and reads whose names do not tell their sample."""

import pytest
from helpers.collection_samples import files_in, ok, refusal, write_files
from helpers.commands import run
from helpers.fastq_samples import fastq, reads

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def numbered(pattern, seed, numbers=range(1, 21), length=100):
    records = zip(numbers, reads(len(numbers), length, seed), strict=True)
    return [(pattern % number, bases, qualities) for number, (_, bases, qualities) in records]


def interleaved(files):
    write_files({name: fastq(records) for name, records in files.items()}, "in")
    ok("create", "-1", "set.dnac", "in")
    done = run(["cat", "--interleave", "set.dnac"])
    assert done.status == 0, done.stderr
    return done


def in_turn(*files):
    return fastq(record for records in zip(*files, strict=True) for record in records)


@pytest.mark.parametrize("index_name", [b"%d/1", b"%d"])
def test_index_reads_are_interleaved_with_a_warning(index_name):
    files = {
        "index_1.fq": numbered(index_name, 0, length=8),
        "s_1.fq": numbered(b"%d/1", 1),
        "s_2.fq": numbered(b"%d/2", 2),
    }
    done = interleaved(files)
    assert done.stdout == in_turn(*files.values())
    assert "warning: interleaving 3 files (index_1.fq, s_1.fq, s_2.fq)" in done.stderr


@pytest.mark.parametrize("names", [(b"%d/1", b"%d/2"), (b"read%d", b"read%d")])
@pytest.mark.parametrize("kinds", [("1", "2"), ("R1_001", "R2_001"), ("fwd", "rev")])
def test_samples_with_serial_names_are_two_pairs(names, kinds):
    files = {
        f"{sample}_{kind}.fq": numbered(name, ord(sample) + 2 * mate)
        for sample in "ab"
        for mate, (kind, name) in enumerate(zip(kinds, names, strict=True))
    }
    done, (a1, a2, b1, b2) = interleaved(files), files.values()
    assert done.stdout == in_turn(a1, a2) + in_turn(b1, b2)
    assert "warning: mixing more than one sample" in done.stderr


def test_the_lanes_of_one_sample_get_no_warning():
    files = {
        f"s_S1_L00{lane}_R{mate}_00{lane}.fq": numbered(b"A:1:F:%d:1:%%d" % lane, mate)
        for lane in (1, 2)
        for mate in (1, 2)
    }
    assert interleaved(files).stderr == ""


@pytest.mark.parametrize("pattern", [b"SRR1.%d", b"read_%d"])
def test_different_spots_are_out_of_step(pattern):
    files = {f"{m}.fq": fastq(numbered(pattern, m, (m, m + 2, 5, 6))) for m in (1, 2)}
    ok("create", "-1", "set.dnac", *write_files(files))
    assert "out of step after read 0" in refusal("cat", "--interleave", "set.dnac")
    ok("extract", "set.dnac", "-C", "out")
    assert files_in("out") == files


@pytest.mark.parametrize("names", [(b"SRR1.%d",) * 2, (b"SRR1.%d.1", b"SRR1.%d.2")])
def test_the_same_spots_are_mates(names):
    files = {f"{mate}.fq": numbered(name, mate) for mate, name in enumerate(names, 1)}
    assert interleaved(files)[1:] == (in_turn(*files.values()), "")


@pytest.mark.parametrize(
    ("prefixes", "warns"), [(("a", "b"), True), (("s", "s"), True), (("s_L001", "s_L002"), False)]
)
def test_samples_in_several_collections_are_warned_of(prefixes, warns):
    for number, prefix in enumerate(prefixes):
        files = {f"{prefix}_R{mate}.fq": fastq(numbered(b"r%d", mate)) for mate in (1, 2)}
        ok("create", "-1", f"{number}.dnac", *write_files(files))
    done = run(["cat", "--interleave", "0.dnac", "1.dnac"])
    assert (done.status, "more than one sample" in done.stderr) == (0, warns)
