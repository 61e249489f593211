import bz2
import gzip
import io

import numpy as np
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from helpers.sequences import LAMBDA, LAMBDA_PATH, corpus_file, fasta, genome

import dnacomp
from dnacomp._analysis.sequence import read_bases, read_records
from dnacomp._io.encodings import line_blocks
from dnacomp._records.formats import parse

RECORDS = [("NC_1.2", genome(130) + b"N" * 70 + b"RY" + genome(41, 1)), ("b.1", b"GATTACA")]


def written(form):
    records = [
        SeqRecord(
            Seq(residues),
            name,
            "locus",
            "a cat, café",
            annotations={"molecule_type": "DNA"},
            letter_annotations={"phred_quality": [31] * len(residues)},
        )
        for name, residues in RECORDS
    ]
    return "".join(record.format(form) for record in records)


def records(seq):
    return list(read_records(seq))


@pytest.mark.parametrize("form", ["fasta", "fastq", "genbank"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
def test_every_format_gives_the_same_records_however_it_is_saved(form, ending):
    text = written(form).replace("\n", ending)
    assert records(text) == records(io.StringIO(text)) == records(text.rstrip()) == RECORDS
    for encoding in ("utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-32", "utf-32-le"):
        assert records(text.encode(encoding)) == RECORDS
    for case in (str.upper, str.lower):
        assert records(case(text)) == [(case(name), residues) for name, residues in RECORDS]
    assert records(f"Exported data, at last{ending}# a cat{ending}{text}") == RECORDS


def test_lines_do_not_depend_on_where_pieces_end():
    text = ("x" * 40_000 + "\r\né\r\r\n\nend\r").encode("utf-16")
    for cut in range(len(text) - 24, len(text)):
        blocks = line_blocks([text[:cut], b"", text[cut:]])
        assert b"".join(blocks).decode() == "x" * 40_000 + "\né\n\n\nend\n"


@pytest.mark.parametrize(
    "seq",
    [
        "ACGTT",
        "acguu",
        "\ufeffAC\u00a0GT\u200bT",
        b">cat\r\nAC\r\nNNgt\n>tag\nT",
        bytearray(b"1 acg\n4 tt\n; a tag"),
        "@r\nAC\nGT\n+r\n@+\n@I\n@empty\n\n+\n\n@s\nT\n+\n@\n",
        ["AC", b"GT", Seq("T")],
        Seq("acgtt"),
        MutableSeq("ACGTT"),
        SeqRecord(Seq("ACGUU")),
        np.array(list("acgtt")),
        np.array(list("ACGTT"), "S1"),
        np.array(list("ACGTT"), object),
        np.array("ACGTT"),
        np.array([["A", "C", "G"], ["T", "T", "N"]]),
        np.frombuffer(b"A.C.G.T.T", np.uint8)[::2],
        np.array([0, 1, 2, 4, 3, 3]),
    ],
    ids=lambda seq: type(seq).__name__,
)
def test_spellings_of_a_sequence_give_the_same_bases(seq):
    assert read_bases(seq) == (bytes([0b11100100, 0b11]), 5)


def test_files_may_be_plain_compressed_or_archived_and_stay_open(tmp_path):
    expected = records(SeqIO.parse(LAMBDA_PATH, "fasta"))
    assert len(expected[0].residues) == 48_502
    path = tmp_path / "file"
    for content in (LAMBDA, gzip.compress(LAMBDA), bz2.compress(LAMBDA), dnacomp.compress(LAMBDA)):
        path.write_bytes(content)
        with path.open("rb") as file:
            assert records(path) == records(str(path)) == records(file) == expected
            assert not file.closed


def test_text_that_reads_as_a_sequence_is_never_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "GATTACA").write_text("CCC")
    assert records("GATTACA") == [(None, b"GATTACA")]


def test_records_keep_every_position():
    assert records(">a note\nacNN\n-u\n>b\n> c\n") == [("a", b"ACNN-T"), ("b", b""), ("c", b"")]


@pytest.mark.parametrize("name", ["tricky", "wrapping_original_sanger", "zero_length"])
def test_awkward_fastq_reads_as_biopython_reads_it(name):
    path = corpus_file(f"formats/{name}.fastq")
    assert records(path) == records(SeqIO.parse(path, "fastq"))


@pytest.mark.parametrize(
    ("seq", "error", "cause"),
    [
        ("", ValueError, "empty"),
        (">name\nNNNN\n", ValueError, "no bases"),
        ("MKTAYIAKQRQISFVKSHFSRQ", ValueError, "protein"),
        (b"\nMy gene\n" + genome(900), ValueError, "begins 'My gene', is not DNA"),
        (LAMBDA + b">p\nMKTAYIAKQRQISFVKSHFSRQ\n", ValueError, "record 'p' .* protein"),
        (b"\x1aA'C\0\0\0\0ACGT", ValueError, "binary"),
        ("ID   X; SV 1\nSQ   Sequence\n acgt\n//\n", ValueError, "EMBL"),
        ("@read\nACGT\n+\nAAA\n", ValueError, "'read' does not have one quality"),
        ("@read\nACGT\n", ValueError, "'read' is cut short"),
        ("@read\nAC\n+\nII\nAC\n", ValueError, "without @ after read 'read'"),
        ("LOCUS  x\nORIGIN\n 1 acgt\n", ValueError, "'x' is cut short"),
        ("LOCUS  x\nCONTIG join(y:1..9)\n//\n", ValueError, "'x' holds no sequence"),
        ("missing.fa", FileNotFoundError, "missing.fa"),
        (gzip.compress(LAMBDA)[:100], dnacomp.CorruptError, "damaged gzip input"),
        (np.zeros(3), TypeError, "float64"),
        (np.array([-1, 2]), ValueError, "0 to 4"),
        (7, TypeError, "seq must be"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_other_input_is_refused_with_its_cause(seq, error, cause):
    with pytest.raises(error, match=cause):
        read_bases(seq)


def in_pieces(text, size=40_000):
    return [text[start : start + size] for start in range(0, len(text), size)]


@pytest.mark.parametrize("width", [60, 10**6])
def test_a_long_record_can_be_read_without_holding_it_whole(width):
    bases, name = genome(400_000), b"n" * 90_000
    pieces = in_pieces(fasta(bases, b"a", width) + fasta(b"GATTACA", name))
    assert [*parse(pieces)] == [("a", bases), (name.decode(), b"GATTACA")]
    *parts, last = parse(pieces, in_parts=True)
    assert (b"".join(part.residues for part in parts), last.residues) == (bases, b"GATTACA")
    assert max(len(part.residues) for part in parts) < 130_000


def test_a_very_long_read_keeps_its_qualities():
    bases = genome(200_000)
    text = b"@a\n%b\n+\n%b@\n@b\nAC\n+\nII\n" % (bases, b"I" * (len(bases) - 1))
    assert [*parse(in_pieces(text))] == [("a", bases), ("b", b"AC")]
