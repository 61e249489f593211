"""Lists of regions for `get -r`, and of features for `entropy --regions`."""

import gzip
import io
from pathlib import Path

import pytest
from helpers.commands import run
from helpers.sequences import fasta, random_bases

import dnacomp

BASES = random_bases(1000)
CIRCLE = fasta(BASES, b"c", 80)
CIRCULAR = "##gff-version 3\nc\t.\tregion\t1\t1000\t.\t+\t.\tID=c;Is_circular=true\n"
LISTS = {
    "mark": "\ufeffc:1-20\r\n".encode(),
    "utf-16": "c:1-20\r\n".encode("utf-16"),
    "space": b"c:1-20 \n",
    "blank": b"c:1-20\n   \n",
    "quoted": b'"c:1-20"\n',
    "comment": b"# genes\nc:1-20",
    "gzip": gzip.compress(b"c:1-20\n"),
    "bed": b"c\t0\t20\n",
    "bed with blanks": b"track name=x\nc  0 \t20 gene 0 +\n",
    "bed with a heading": b'"chrom"\t"start"\t"end"\n"c"\t0\t20\n',
    "gff3": b"##gff-version 3\nc\t.\tCDS\t1\t20\t.\t+\t0\tID=x\n##FASTA\n>c\nACGT\n",
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.dnac").write_bytes(dnacomp.compress(CIRCLE, 1))


def get(listed):
    return run(["get", "c.dnac", "-r", "-"], stdin=io.BytesIO(listed))


def bases_by_type(features, types=None):
    Path("features").write_text(features, encoding="utf-8")
    rows = dnacomp.entropy_table(CIRCLE, "pack", regions="features", types=types)
    return {row.group: row.bases for row in rows}


def gff(*features):
    return "".join(
        f"c\t.\t{kind}\t{start}\t{end}\t.\t-\t0\tID=x\n" for kind, start, end in features
    )


@pytest.mark.parametrize("form", LISTS)
def test_get_reads_every_form_of_a_list(form):
    assert get(LISTS[form]) == (0, b">c:1-20\n" + BASES[:20] + b"\n", "")


def test_an_empty_bed_interval_is_empty_and_a_backward_one_is_refused():
    assert get(b"c\t0\t0\n").stdout == b">c:1-0\n"
    status, printed, message = get(b"c\t20\t10\n")
    assert (status, printed, "impossible start" in message) == (1, b"", True)


def test_a_line_length_of_0_means_no_wrapping():
    assert run(["get", "c.dnac", "c", "c:1-2", "-n", "0"]).stdout == b">c\n%s\n>c:1-2\n%s\n" % (
        BASES,
        BASES[:2],
    )


@pytest.mark.parametrize(
    "first",
    ["c 0 100\tgene", "c\t0 100 gene", " c \t 0\t\t100  gene", "c\u00a00\u00a0100\u00a0gene"],
)
def test_any_run_of_blanks_separates_the_columns_of_bed(first):
    assert bases_by_type(f"{first}\nc\t200\t300\tgene\n") == {"gene": 200, "rest": 800}


def test_a_name_between_tabs_may_hold_spaces():
    assert bases_by_type("c\t0\t100\tmy gene\t0\n") == {"my gene": 100, "rest": 900}


@pytest.mark.parametrize("first", ["c,0,100", "c:1-100", "c 0 1e-2", "c 1,000 2,000", "c -5 100"])
def test_a_first_feature_that_cannot_be_read_is_not_taken_for_a_heading(first):
    with pytest.raises(ValueError, match="line 1 is neither BED nor GFF3"):
        bases_by_type(f"{first}\nc\t200\t300\n")


@pytest.mark.parametrize(
    ("features", "types", "expected"),
    [
        ([("CDS", 1101, 1200), ("CDS", 601, 700)], "CDS", {"CDS": 200}),
        ([("CDS", 1101, 1200), ("CDS", 101, 200)], "CDS", {"CDS": 100}),
        ([("mRNA", 1101, 900), ("CDS", 101, 200)], "CDS", {"CDS": 100}),
        ([("mRNA", 1101, 900), ("CDS", 101, 200)], None, {"mRNA": 800, "CDS": 100}),
        ([("CDS", 951, 1050), ("CDS", 1, 60)], None, {"CDS": 110}),
        ([("CDS", 951, 50)], None, {"CDS": 100}),
    ],
)
def test_features_past_the_origin_of_a_circular_record(features, types, expected):
    found = bases_by_type(CIRCULAR + gff(*features), types)
    assert found == expected | {"rest": 1000 - max(expected.values())}


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        (gff(("CDS", 1101, 1200)), "ends at 1,200"),
        (gff(("CDS", 951, 50)), "impossible start"),
        (CIRCULAR + gff(("CDS", 700, 601)), "impossible start"),
        (CIRCULAR + gff(("CDS", 5001, 5100)), "ends at 5,100"),
    ],
)
def test_features_that_fit_no_reading_are_refused(features, cause):
    with pytest.raises(ValueError, match=cause):
        bases_by_type(features)
