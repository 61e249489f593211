import gzip

import pytest
from sequences import LAMBDA, LAMBDA_PATH

import dnacomp
from dnacomp._analysis.sequence import read_bases, read_records


@pytest.mark.parametrize(
    "seq", ["ACGTT", "acguu", b">cat\r\nAC\r\nNNgt\n>tag\nT", bytearray(b"1 acg\n4 tt\n; a tag")]
)
def test_spellings_of_a_sequence_give_the_same_bases(seq):
    assert read_bases(seq) == (bytes([0b11100100, 0b11]), 5)


def test_files_may_be_plain_gzipped_or_archived(tmp_path):
    expected = read_bases(LAMBDA_PATH)
    assert expected.length == 48_502
    for content in (gzip.compress(LAMBDA), dnacomp.compress(LAMBDA, 1)):
        (tmp_path / "file").write_bytes(content)
        assert read_bases(tmp_path / "file") == expected


def test_records_keep_every_position():
    assert read_records(">a note\nacNN\n-u\n>b\n") == [("a", b"ACNN-T"), ("b", b"")]
    assert read_records("acg") == [(None, b"ACG")]


@pytest.mark.parametrize(
    ("seq", "error", "cause"),
    [
        ("", ValueError, "no bases"),
        (">name\nNNNN\n", ValueError, "no bases"),
        (">p\nMKTAYIAKQRQISFVKSHFSRQ\n", ValueError, "protein"),
        ("@read\nACGT\n+\nAAAA\n", ValueError, "FASTQ"),
        (str(LAMBDA_PATH), ValueError, "pathlib.Path"),
        (gzip.compress(LAMBDA)[:100], dnacomp.CorruptError, "damaged gzip input"),
        (7, TypeError, "seq must be"),
    ],
)
def test_other_input_is_refused_with_its_cause(seq, error, cause):
    with pytest.raises(error, match=cause):
        read_bases(seq)
