"""`get`, `Archive`, references and analysis agree on records, or say why they cannot."""

import gzip
import io
import random
import re
import tarfile

import pytest
from helpers.commands import run
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._analysis.sequence import read_records
from dnacomp._native import regions

ONE, TWO = random_bases(3000, 1), random_bases(3000, 2)
FIRST, SECOND = fasta(ONE, b"chr1 first", 60), fasta(TWO, b"chr2 second", 60)
TEXT = FIRST + SECOND
RECORDS = [("chr1", ONE), ("chr2", TWO)]


def coloured(name):
    return TEXT.replace(name, b"\x1b[01;31m" + name + b"\x1b[m")


def tar(*texts):
    bundle = io.BytesIO()
    with tarfile.open(fileobj=bundle, mode="w") as archive:
        for number, text in enumerate(texts):
            member = tarfile.TarInfo(f"{number}.fa")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text))
    return bundle.getvalue()


REGULAR = {
    "plain": TEXT,
    "windows": b"\xef\xbb\xbf" + TEXT.replace(b"\n", b"\r\n") + b"\x1a",
    "joined with marks": b"\xef\xbb\xbf" + FIRST + b"\xef\xbb\xbf" + SECOND,
    "title": b"Exported on 1 May, a -> b\n; a cat\n" + TEXT,
    "gff3": b"##gff-version 3\nchr1\t.\tCDS\t1\t9\t.\t+\t0\tID=a\n##FASTA\n" + TEXT,
    "blanks": TEXT.replace(b"GAT", b"G A\xc2\xa0T\t"),
}
# Analysis reads these as they were meant. The index cannot, and the second item is why.
IRREGULAR = {
    "coloured first": (coloured(b">chr1"), "colour codes"),
    "coloured second": (coloured(b">chr2"), "colour codes"),
    "coloured name": (coloured(b"chr2"), "colour codes"),
    "coloured bases": (coloured(TWO[2000:2010]), "colour codes"),
    "indented first": (b" " + TEXT, "indented"),
    "indented second": (FIRST + b"\t" + SECOND, "indented"),
    "all indented": (b"\xc2\xa0" + FIRST + b"\xc2\xa0" + SECOND, "indented"),
    "glued": (FIRST.rstrip() + SECOND, "joined"),
    "glued with a mark": (FIRST.rstrip() + b"\xef\xbb\xbf" + SECOND, "joined"),
    "numbered": (re.sub(rb"\n(?=[ACGT])", b"\n61 ", TEXT), "position numbers"),
    "utf-16": (TEXT.decode().encode("utf-16"), "UTF-16"),
    "utf-16 without a mark": (TEXT.decode().encode("utf-16-le"), "UTF-16"),
    "utf-32": (TEXT.decode().encode("utf-32-be"), "UTF-32"),
}
# Nothing reads these: the text, and the causes that analysis and `get` give.
UNREADABLE = {
    "tar": (tar(FIRST, SECOND), "tar archive", "tar archive"),
    "zeroed": (FIRST[:2000] + bytes(50) + FIRST[2050:] + SECOND, "binary", "binary"),
    "lost '>'": (TEXT[1:], "before its first name line", "no name line"),
    "quoted name": (b'"' + TEXT, "before its first name line", "other text before"),
    "stray '>'": (FIRST[:100] + b">" + FIRST[100:], "stray '>'", "inside a line"),
    "output of tail": (FIRST + b"==> b.fa <==\n" + SECOND, "text before its '>'", "inside a line"),
    "then fastq": (TEXT + b"@r\nACGT\n+\nAAAA\n", "another format", "FASTQ"),
    "then genbank": (TEXT + b"LOCUS x 4 bp\nORIGIN\n 1 acgt\n//\n", "another format", "numbers"),
}
BLOCK_SIZES = [None, 1024]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def get(text, *words, block_size=None):
    with open("a.dnac", "wb") as file:
        file.write(dnacomp.compress(text, 1, block_size=block_size))
    return run(["get", "a.dnac", *words])


@pytest.mark.parametrize("block_size", BLOCK_SIZES)
@pytest.mark.parametrize("form", REGULAR)
def test_all_readers_find_the_same_records(form, block_size):
    text = REGULAR[form]
    assert list(read_records(text)) == RECORDS
    assert get(text, "--list", block_size=block_size) == (0, b"chr1\t3000\nchr2\t3000\n", "")
    with dnacomp.Archive("a.dnac") as archive:
        assert [(name, archive.fetch(name).encode()) for name in archive.names] == RECORDS


@pytest.mark.parametrize("block_size", BLOCK_SIZES)
@pytest.mark.parametrize("form", IRREGULAR)
def test_get_names_what_it_cannot_follow_and_prints_nothing_wrong(form, block_size):
    text, cause = IRREGULAR[form]
    assert list(read_records(text)) == RECORDS
    status, listed, message = get(text, "--list", block_size=block_size)
    assert (status, listed, cause in message) == (1, b"", True)
    for name, sequence in RECORDS:
        status, printed, message = run(["get", "a.dnac", "-n", "0", name])
        if status:
            assert (printed, cause in message) == (b"", True)
        else:
            assert printed == b">%s\n%s\n" % (name.encode(), sequence)


@pytest.mark.parametrize("block_size", BLOCK_SIZES)
@pytest.mark.parametrize("form", UNREADABLE)
def test_text_without_a_plain_meaning_is_refused_by_all(form, block_size):
    text, analysis_cause, get_cause = UNREADABLE[form]
    with pytest.raises(ValueError, match=analysis_cause):
        dnacomp.entropy(text)
    with pytest.raises(ValueError, match=analysis_cause):
        dnacomp.compress(TEXT, reference=text)
    status, listed, message = get(text, "--list", block_size=block_size)
    assert (status, listed, get_cause in message) == (1, b"", True)


def test_a_record_in_a_tar_archive_is_refused():
    status, printed, message = get(tar(b">a1\nACGT\n>a2\nGGGG\n", b">b1\nTTTT\n"), "a2")
    assert (status, printed, "tar archive" in message) == (1, b"", True)


def test_other_content_is_named():
    origin = b"".join(b"%9d %s\n" % (at + 1, ONE[at : at + 60]) for at in range(0, 3000, 60))
    assert "GenBank" in get(b"LOCUS  a\nORIGIN\n%s//\n" % origin, "--list").stderr
    assert "a compressed file" in get(gzip.compress(TEXT), "--list").stderr


def test_what_lies_before_a_flaw_can_be_read():
    assert (
        get(b">a\nACGTACGT>b\nGGGG\n>c\nTT\n", "a:1-8", "c").stdout == b">a:1-8\nACGTACGT\n>c\nTT\n"
    )
    assert run(["get", "a.dnac", "--list", "-c"]).stdout == b"a\t14\nc\t2\n"
    with pytest.warns(UserWarning, match="from position 9, record 'a'"):
        archive = dnacomp.Archive("a.dnac")
    with pytest.raises(ValueError, match="joined"):
        archive.fetch("a", 10, 12)
    with pytest.raises(KeyError, match="joined"):
        archive.fetch("b")


def test_a_flaw_that_an_older_index_hides_is_found_on_decoding(monkeypatch):
    outline = regions.outline
    with monkeypatch.context() as patch:
        patch.setattr(regions, "outline", lambda *given: (*outline(*given)[:2], []))
        blob = dnacomp.compress(FIRST.rstrip() + SECOND, 1, block_size=1024)
    assert dnacomp.Archive(blob).fetch("chr1", 0, 3000).encode() == ONE
    with pytest.raises(ValueError, match="from position 3,001"):
        dnacomp.Archive(blob).fetch("chr1")


def test_a_comment_counts_as_the_format_says_but_never_silently():
    text = b">a\nAC\n;tag\nGT\n>b\nT\n"
    assert list(read_records(text)) == [("a", b"ACGT"), ("b", b"T")]
    assert get(text, "a:1-2", "b").stderr == ""
    for words in (["a", "-q"], ["--list"]):
        status, _, message = run(["get", "a.dnac", *words])
        assert (status, "from position 3, record 'a' has a comment" in message) == (0, True)
    with pytest.warns(UserWarning, match="comment"):
        assert dnacomp.Archive("a.dnac").fetch("a") == "AC;tagGT"


def test_a_name_runs_on_past_a_no_break_space_in_every_command():
    text, name = TEXT.replace(b"chr1 ", "chr1\u00a0".encode()), "chr1\u00a0first"
    listed = get(text, "--list").stdout.decode().splitlines()
    rows = run(["entropy", "--per-record", "--method", "pack", "a.dnac"]).stdout.decode()
    assert [line.split("\t")[0] for line in listed] == [name, "chr2"]
    assert [row.split("\t")[1] for row in rows.splitlines()[1:]] == [name, "chr2"]
    archive = dnacomp.Archive("a.dnac")
    assert archive.fetch(name) == archive.fetch("chr1") == ONE.decode()


def test_a_name_in_a_legacy_encoding_is_the_same_in_every_function():
    text = b">caf\xe9 x\nACGT\n"
    (row,) = dnacomp.entropy_table(text, "pack")
    assert dnacomp.Archive(dnacomp.compress(text, 1)).fetch(row.group) == "ACGT"


def test_sequence_before_the_first_name_line_is_not_dropped():
    text = b"ACGTACGTRACGTACGTACGTACGT\nACR\n>a\nGG\n"
    assert list(read_records(text)) == [(None, b"ACGTACGTRACGTACGTACGTACGTACR"), ("a", b"GG")]
    assert "no name line" in get(text, "--list").stderr


@pytest.mark.filterwarnings("error::UserWarning")
def test_when_neither_objects_analysis_and_the_index_agree():
    rng, agreed = random.Random(0), 0
    strays = [*b">;#!@ \t\n\r-.*7N\0\x1b\x0c\xa0"]
    for _ in range(400):
        text = bytearray(fasta(ONE[:150], b"a x", 60) + fasta(TWO[:150], b"b y", 60))
        for _ in range(rng.randint(1, 3)):
            text.insert(rng.randrange(len(text)), rng.choice(strays))
        try:
            archive = dnacomp.Archive(dnacomp.compress(text, 1))
            records = [(name, len(residues)) for name, residues in read_records(text)]
        except (ValueError, UserWarning):
            continue
        assert records == list(zip(archive.names, archive.lengths, strict=True)), text
        agreed += 1
    assert agreed > 100


@pytest.mark.parametrize(
    "text",
    [
        "# SOLiD\n>1_0_1_F3\nT0123012301\n",
        ">r\nG01.3012301\n",
        "@r1\nT0123012301\n+\n!IIIIIIIIII\n",
        "@r1\nT0123012301\n+\nIIIIIIIIII\n",
    ],
)
def test_colour_space_is_refused_as_such(text):
    with pytest.raises(ValueError, match="colour space"):
        dnacomp.entropy(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (">a\nACGT\u0410CGT\n", r"U\+0410"),
        ("LOCUS a\nORIGIN\n 1 acgt\n//\n>b\nGGGG\n", "another format"),
        ("LOCUS a\nORIGIN\n 1 acgt\nLOCUS b\nORIGIN\n 1 acgt\n//\n", "'a' is cut short"),
        ("LOCUS a\nORIGIN\n 1 acgt\n//LOCUS b\nORIGIN\n 1 acgt\n//\n", "line of its //"),
        ("ACGT\nLOCUS a\nORIGIN\n 1 acgt\n//\n", "before its first name line"),
    ],
)
def test_analysis_drops_no_sequence(text, cause):
    with pytest.raises(ValueError, match=cause):
        list(read_records(text))


def test_a_frameshift_mark_is_a_position():
    line = ONE[:40] + b"!" + ONE[40:80]
    assert list(read_records(b">a\n" + line)) == [("a", line)]
    assert get(b">a\n" + line, "a", "-n", "0").stdout == b">a\n" + line + b"\n"
