import json
import math

import pytest
from helpers.sequences import fasta, genome, random_bases, reverse_complement

import dnacomp
from dnacomp._methods import METHOD_NAMES


def test_gtac_gives_equation_3_1_for_the_papers_example():
    # Without first appearances, the right-hand sides are g, R', A, aa and tact.
    bits = 3 * math.log2(9 / 3) + 2 * math.log2(9 / 2) + 4 * math.log2(9)
    assert dnacomp.entropy("aatactgagtaaa", "gtac") == pytest.approx(bits / 13)


def test_a_and_r_variables_are_counted_as_in_the_paper(cli):
    def bits(*counts):
        return sum(count * math.log2(sum(counts) / count) for count in counts)

    # The paper's example ends as g R0 A1 aa tact.
    found = dnacomp.entropy("aatactgagtaaa", "gtac", a_and_r_variables=True)
    assert found == pytest.approx(bits(3, 2, 1, 1, 1, 1) / 13)
    # Two A rules, for aac and gtt, share an R rule: c A1 t c A2, R0, aac.
    twice_on_each_strand = "aaccaactgttcgtt"
    expected = bits(3, 2, 1, 1, 1, 1) / 15
    assert dnacomp.entropy(twice_on_each_strand, "gtac") != pytest.approx(expected)
    words = "entropy", "--method", "gtac", "--a-and-r-variables", "--json"
    report = json.loads(cli(*words, stdin=twice_on_each_strand.encode()).stdout)
    assert report["groups"][0]["bits_per_base"] == pytest.approx(expected)
    assert b"is for method 'gtac'" in cli("entropy", "--a-and-r-variables", "x", status=2).stderr


def test_gtac_sees_the_other_strand_only_if_asked():
    bases = random_bases(3000)
    hairpin = bases + reverse_complement(bases)
    assert dnacomp.entropy(hairpin, "gtac") < 1.2
    assert dnacomp.entropy(hairpin, "gtac", reverse_complements=False) > 2


@pytest.mark.parametrize("method", [name for name in METHOD_NAMES if name != "gtac"])
def test_other_methods_give_the_archive_less_its_container(method):
    # Few kinds of base, so that no method loses its block to the general coder.
    bases = genome(8000).replace(b"C", b"A")
    payload = dnacomp.entropy(fasta(bases), method) * len(bases) / 8
    archive = dnacomp.compress(bases, method=method)
    assert dnacomp.info(archive).bases == len(bases)
    assert 20 < len(archive) - payload < 50


def test_options_and_blocks_reach_the_method():
    twice = random_bases(4099) * 2
    assert dnacomp.entropy(twice, "sequitur") < 1.7
    assert 2 < dnacomp.entropy(twice, "sequitur", block_size=4099) < 2.6
    assert dnacomp.entropy(twice, "auto", level=1) == dnacomp.entropy(twice, "pack")


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (("ACGT", "guess"), ValueError, "method must be"),
        (("NNNN", "sequitur"), ValueError, "no bases"),
        ((42, "gtac"), TypeError, "seq must be"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        dnacomp.entropy(*arguments)


def test_the_gtac_estimate_takes_no_coding_options():
    with pytest.raises(TypeError, match="only reverse_complements"):
        dnacomp.entropy("ACGT", "gtac", prune=True)


GENE, SPACER = random_bases(900, 1), b"AT" * 250
ANNOTATED = fasta(b"N" * 50 + GENE + SPACER + GENE[:300], b"chr1 first") + fasta(SPACER, b"c;2")
GFF3 = """##gff-version 3
chr1\t.\tregion\t1\t1750\t.\t+\t.\tID=chr1;Is_circular=true
chr1\t.\tgene\t1\t1000\t.\t+\t.\tName=a gene
chr1\t.\tCDS\t51\t700\t.\t+\t0\t.
chr1\t.\tCDS\t401\t950\t.\t-\t0\t.
chr1\t.\tCDS\t1451\t1760\t.\t+\t0\t.
c%3B2\t.\tgene\t1\t100\t.\t+\t.\t.
##FASTA
>chr1
"""


def table(regions, tmp_path, seq=ANNOTATED, encoding="utf-8", **keywords):
    (tmp_path / "regions").write_text(regions, encoding)
    rows = dnacomp.entropy_table(seq, regions=tmp_path / "regions", **keywords)
    return {row.group: (row.bases, row.bits_per_base) for row in rows}


def alone(bases, method="mix"):
    return len(bases), dnacomp.entropy(bases, method)


def test_records_are_measured_apart_and_labelled():
    rows = dnacomp.entropy_table(ANNOTATED + b">gap\nNN\n", "gtac")
    assert [(row.group, row.bases, row.bits_per_base, row.kind) for row in rows[1:]] == [
        ("c;2", *alone(SPACER, "gtac"), "estimate"),
        ("gap", 0, None, "estimate"),
    ]
    assert dnacomp.entropy_table(SPACER, "fcm")[0].kind == "coded size"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_features_are_grouped_by_type_with_each_base_once(tmp_path, encoding):
    assert list(table(GFF3, tmp_path, encoding=encoding).items()) == [
        ("gene", alone(GENE + SPACER[:50] + SPACER[:100])),
        ("CDS", alone(GENE + GENE[:300])),
        ("rest", alone(SPACER[50:] + SPACER[100:])),
    ]


def test_one_type_is_set_against_all_else(tmp_path):
    assert table(GFF3, tmp_path, types="CDS", method="gtac") == {
        "CDS": alone(GENE + GENE[:300], "gtac"),
        "rest": alone(SPACER * 2, "gtac"),
    }


def test_bed_is_half_open_and_fits_a_bare_sequence(tmp_path):
    bed = "track name=x\r\nchrom start end\r\nany 0 900\r\nany\t900\t910\trest\r\n"
    assert table(bed, tmp_path, GENE + SPACER) == {
        "feature": alone(GENE),
        "rest": alone(SPACER[:10]),
        "(rest)": alone(SPACER[10:]),
    }


def test_features_on_absent_records_are_reported(tmp_path, caplog):
    assert table("chr1 50 60\nchr9 0 5\n", tmp_path)["feature"][0] == 10
    assert "'chr9'" in caplog.text


@pytest.mark.parametrize(
    ("regions", "keywords", "cause"),
    [
        ("", {}, "no BED or GFF3 features"),
        ("chr1 0 5\nchr1 x\n", {}, "line 2 is neither"),
        ("chr1 1,000 1,200\n", {}, "line 1 is neither"),
        ("chr1 9 5\n", {}, "line 1 .* impossible start"),
        ("chr1 0 1751\n", {}, "line 1 ends at 1,751, but 'chr1' has 1,750"),
        ("1 0 5\n", {}, "about '1', but the input has 'chr1'"),
        ("chr1 0 5\n", {"seq": ANNOTATED * 2}, "two records are named 'chr1'"),
        (GFF3, {"types": ["exon"]}, "no type 'exon', but 'region', 'gene', 'CDS'"),
    ],
)
def test_regions_that_do_not_fit_are_refused(tmp_path, regions, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        table(regions, tmp_path, **keywords)


def test_the_command_compares_coding_with_non_coding(cli, tmp_path):
    (tmp_path / "=a.fa").write_bytes(ANNOTATED)
    (tmp_path / "a.gff").write_text(GFF3)
    words = "entropy", "=a.fa", "--method", "gtac", "--regions", "a.gff", "--types", "CDS"
    heading, coding, rest = (line.split("\t") for line in cli(*words).stdout.decode().splitlines())
    assert heading == ["file", "group", "bases", "bits_per_base", "method", "kind"]
    expected = dnacomp.entropy(GENE + GENE[:300], "gtac")
    assert coding == ["'=a.fa", "CDS", "1200", f"{expected:.4f}", "gtac", "estimate"]
    assert rest[1:3] == ["rest", "1000"]


def test_the_command_passes_options_and_goes_on_after_a_bad_file(cli, tmp_path):
    (tmp_path / "protein.fa").write_text(">p\nMKFLIPEQ\n")
    words = "protein.fa", "-", "--per-record", "--json", "--method", "fcm", "--orders", "2"
    done = cli("entropy", *words, stdin=ANNOTATED, status=1)
    assert b"protein.fa: record 'p' is not DNA" in done.stderr
    last = json.loads(done.stdout)["groups"][-1]
    assert last["bits_per_base"] == dnacomp.entropy(SPACER, "fcm", orders=2)
    cli("entropy", "--types", "CDS", status=2)
    cli("entropy", "--orders", "2", status=2)
