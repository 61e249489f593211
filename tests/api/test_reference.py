"""Compression against a reference genome."""

import os

import pytest
from helpers.frozen_archives import FOLDER
from helpers.sequences import fasta, mutated, random_bases, reverse_complement

import dnacomp

BASES = random_bases(40_001)
REFERENCE = fasta(BASES, b"cat")
STRAIN = fasta(mutated(BASES[:25_000] + reverse_complement(BASES[25_000:]), 0.01))
ARCHIVE = dnacomp.compress(STRAIN, reference=REFERENCE)


def test_the_other_strand_is_found_where_it_mirrors_the_references_end():
    bases = BASES[:32_000]
    assert len(dnacomp.compress(reverse_complement(bases), reference=bases)) < 200


@pytest.mark.parametrize("level", [1, 5, 7, 9])
def test_a_strain_costs_little_at_any_level(level):
    archive = dnacomp.compress(STRAIN, level, reference=REFERENCE)
    assert len(archive) < 800
    assert dnacomp.decompress(archive, reference=REFERENCE) == STRAIN


def test_every_block_sees_the_reference():
    archive = dnacomp.compress(STRAIN, reference=REFERENCE, block_size=10_000)
    assert len(archive) < 1800
    assert dnacomp.decompress(archive, reference=REFERENCE) == STRAIN


def test_only_the_bases_of_the_reference_matter(tmp_path):
    rewrapped = fasta(BASES[:999].lower() + b"NN", b"a", 71, b"\r\n") + fasta(BASES[999:], b"tag")
    (tmp_path / "ref.dnac").write_bytes(dnacomp.compress(rewrapped, 1))
    for reference in (BASES, rewrapped, tmp_path / "ref.dnac", str(tmp_path / "ref.dnac")):
        assert dnacomp.decompress(ARCHIVE, reference=reference) == STRAIN


@pytest.mark.parametrize("reference", [None, BASES[:-1], BASES + b"A", mutated(BASES, 0.0002)])
def test_a_missing_or_wrong_reference_is_refused(reference):
    with pytest.raises(dnacomp.WrongReferenceError, match=dnacomp.info(ARCHIVE).reference):
        dnacomp.decompress(ARCHIVE, reference=reference)


def test_a_reference_that_is_not_needed_is_ignored():
    assert dnacomp.decompress(dnacomp.compress(STRAIN), reference=REFERENCE) == STRAIN


def test_the_command_writes_nothing_without_the_reference(cli, tmp_path):
    (tmp_path / "ref.fa").write_bytes(REFERENCE)
    assert cli("compress", "--reference", "ref.fa", stdin=STRAIN).stdout == ARCHIVE
    refused = cli("cat", stdin=ARCHIVE, status=1)
    assert (refused.stdout, b"needs its reference" in refused.stderr) == (b"", True)
    assert cli("cat", "--reference", "ref.fa", stdin=ARCHIVE).stdout == STRAIN


def genbank(month):
    lines = (BASES[at : at + 60].lower() for at in range(0, len(BASES), 60))
    origin = b"".join(b"%9d %s\n" % (60 * n + 1, line) for n, line in enumerate(lines))
    return b"LOCUS       cat  40001 bp  DNA  BCT 01-%s-2020\nORIGIN\n%s//\n" % (month, origin)


FORMS = {
    "genbank": genbank(b"JAN"),
    "genbank of another month": genbank(b"OCT"),
    "fastq": b"@cat\n%s\n+\n%s\n" % (BASES, b"A" * len(BASES)),
    "utf-16": REFERENCE.decode().encode("utf-16"),
    "title and comment": b"A cat's genome\n" + REFERENCE + b"# a tag\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_reference_is_its_sequence_in_any_format(form):
    assert dnacomp.compress(STRAIN, reference=FORMS[form]) == ARCHIVE
    assert dnacomp.decompress(ARCHIVE, reference=FORMS[form]) == STRAIN
    with dnacomp.Archive(ARCHIVE, reference=FORMS[form]) as archive:
        assert archive.fetch("sequence", 0, 9).encode() == STRAIN.splitlines()[1][:9]


def test_protein_is_refused_as_a_reference():
    protein = (FOLDER / "reference.faa").read_bytes()
    with pytest.raises(ValueError, match=r"in the reference, record 'p' .* protein"):
        dnacomp.compress(STRAIN, reference=protein)
    with pytest.raises(ValueError, match="protein"):
        dnacomp.profile(STRAIN, reference=protein)
    with pytest.raises(dnacomp.WrongReferenceError):
        dnacomp.decompress(ARCHIVE, reference=protein)


@pytest.mark.skipif(not os.path.exists("/dev/stdin"), reason="needs a name for a pipe")
def test_a_piped_genbank_reference_opens_archives_of_both_readings(cli, tmp_path):
    text = (FOLDER / "reference.gb").read_bytes()
    old = (FOLDER / "container" / "genbank-reference.dnac").read_bytes()
    content = dnacomp.decompress(old, reference=text)
    new = dnacomp.compress(content, reference=text)
    assert dnacomp.info(new).reference != dnacomp.info(old).reference
    (tmp_path / "both.dnac").write_bytes(old + new)
    assert cli("cat", "both.dnac", "--reference", "/dev/stdin", stdin=text).stdout == 2 * content
