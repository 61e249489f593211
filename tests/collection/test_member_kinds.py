"""Analysis and references take a collection's DNA, and pass over its other members."""

import json
import logging
from pathlib import Path

import pytest
from helpers.collection_samples import collect, ok, refusal, write_files
from helpers.commands import run
from helpers.sequences import fasta, random_bases

import dnacomp

pytestmark = pytest.mark.usefixtures("in_tmp_path")

A, B = fasta(random_bases(3000, 1), b"c1"), fasta(random_bases(3000, 2), b"c2")
OTHERS = {
    "a.txt": b"Assembled with default settings\n",
    "README.md": b"# Data\n\n> Quoted from the paper\nwith more words below\n\n@someone wrote\n",
    "notes": b"Locus tags were given by hand\n",
    "a.fa.fai": b"c1\t10\t4\t10\t11\n",
    "a.qual": b">c1\n40 40 38 12 40\n40 7 40 40 31\n",
    "a.dict": b"@HD\tVN:1.0\n@SQ\tSN:c1\tLN:10\n",
    "a.gff3": b"##gff-version 3\nc1\tx\tCDS\t1\t9\t.\t-\t0\tID=a\n",
    "a.faa": b">p\nMKFLIPEQWERTYIPLKHFDSQ\n",
    "md5": b"acca0123456789abcdef0123456789ab  a.fa\n",
    "._b.fa": b"\0\5\x16\7\0\2\0\0Mac OS X".ljust(163, b"\0"),
    "empty": b"",
}
KINDS_OF_DNA = {
    "bare": b"ACGTTGCA\n",
    "numbered": b"  1 acgtt gca\n",
    "titled.fa": b"Made by hand\n>x\n; comment\nACGTTGCA\n",
    "wide.fa": ">x\nACGTTGCA\n".encode("utf-16"),
    "x.fq": b"@x\nACGTTGCA\n+\nIIIIIIII\n",
    "x.gb": b"LOCUS       x 8 bp DNA\nORIGIN\n        1 acgttgca\n//\n",
}


@pytest.mark.parametrize("name", OTHERS)
def test_a_member_without_dna_is_passed_over_with_a_note(name, caplog):
    collect({"a.fa": A[:-1], name: OTHERS[name], "b.fa": B}, level=1)
    done = run(["entropy", "set.dnac", "--per-member", "--json"])
    rows = [(row["group"], row["bases"]) for row in json.loads(done.stdout)["groups"]]
    assert rows == [("a.fa", 3000), ("b.fa", 3000)]
    assert done.stderr == f"dnacomp: set.dnac: passed over member {name}, which holds no DNA\n"
    with dnacomp.Collection("set.dnac") as collection, caplog.at_level(logging.INFO, "dnacomp"):
        assert dnacomp.entropy(collection) == dnacomp.entropy(A + B)
    assert f"member {name}" in caplog.text


def test_every_kind_of_dna_is_read():
    collect(KINDS_OF_DNA, level=1)
    with dnacomp.Collection("set.dnac") as collection:
        rows = [(row.group, row.bases) for row in dnacomp.entropy_table(collection)]
    assert rows == [(name, 8) for name in KINDS_OF_DNA]


@pytest.mark.parametrize("line", ["distance", "profile", "repeats", "compare --methods pack"])
def test_every_analysis_passes_over_other_members(line):
    collect({"a.fa": A, **OTHERS, "b.fa": B}, level=1)
    write_files({"plain": A + B})
    found, wanted = (ok(*line.split(), file) for file in ("set.dnac", "plain"))
    assert b" 6,000 bases" in found if "compare" in line else found == wanted


def test_errors_name_the_member():
    collect({"a.fa": A, "b.fa": B + b"ACGTACGT>ACGTACGTACGT\n"}, level=1)
    assert "member b.fa: the FASTA input has a line" in refusal("entropy", "set.dnac")
    collect({"a.fa": A, "b.fa": B + OTHERS["a.faa"]}, level=1)
    assert "member b.fa: record 'p' is not DNA" in refusal("entropy", "set.dnac")
    collect(OTHERS, level=1)
    assert "none of its members is DNA" in refusal("distance", "set.dnac", "--per-member")


def test_a_collection_as_reference_gives_the_bases_of_its_dna():
    collect({"a.fa": A[:-1], **OTHERS, "b.fa": B}, level=1)
    archive = dnacomp.compress(B, reference="set.dnac")
    assert archive == dnacomp.compress(B, reference=A + B)
    assert dnacomp.decompress(archive, reference=Path("set.dnac")) == B


def test_an_archive_that_took_the_members_as_one_text_still_opens():
    members = {"a.fa": A + b"# a cat\n", "a.txt": OTHERS["a.txt"], "b.fa": B}
    archive = dnacomp.compress(B, reference=b"".join(members.values()))
    blob = collect(members, level=1)
    assert dnacomp.decompress(archive, reference=blob) == B
