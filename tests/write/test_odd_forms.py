"""Each odd form restores exactly, and costs at most 2% beyond the information that it adds."""

import io
import math
import random
import re
from functools import cache

import pytest
from helpers.fastq_samples import fastq, reads
from helpers.sequences import LAMBDA, corpus_file, fasta, genome

import dnacomp
from dnacomp._native import Monitor, zstd

RECORDS = [(b"contig%d len=%d" % (n, 3000 + 7 * n), genome(3000 + 7 * n, n)) for n in range(40)]
FASTA = b"".join(fasta(bases, name) for name, bases in RECORDS)
READS = reads(900)
FASTQ = fastq(READS)


def bits(count, choices):
    """The bytes that `count` free choices take."""
    return count * math.log2(choices) / 8


def mixed_endings(text):
    rng = random.Random(1)
    return re.sub(b"\n", lambda _: rng.choice([b"\n", b"\r\n"]), text), bits(text.count(b"\n"), 2)


def wrapped(line, widths):
    stream = io.BytesIO(line)
    return b"\n".join(iter(lambda: stream.read(widths()), b""))


def ragged_fasta(_):
    rng = random.Random(2)
    lines = [wrapped(bases, lambda: rng.randint(50, 81)) for _, bases in RECORDS]
    text = b"".join(
        b">%s\n%s\n" % (name, line) for (name, _), line in zip(RECORDS, lines, strict=True)
    )
    return text, bits(text.count(b"\n"), 32)


def edited_bases(edit, span, choices):
    """Changes one stretch, of up to `span` bases, in every 500."""

    def form(_):
        rng, text, count = random.Random(3), b"", 0
        for name, bases in RECORDS:
            pieces = [bases[start : start + 500] for start in range(0, len(bases), 500)]
            for index, piece in enumerate(pieces[:-1]):
                start = rng.randrange(256)
                end = start + rng.randint(1, span)
                pieces[index] = piece[:start] + edit(piece[start:end], rng) + piece[end:]
            count += len(pieces) - 1
            text += fasta(b"".join(pieces), name)
        return text, bits(count, 256 * span * choices)

    return form


def rewritten_reads(write, information=0):
    return lambda _: (b"".join(write(*record) for record in READS), information)


def unknown_bases(_):
    rng, records = random.Random(4), []
    for name, bases, qualities in READS:
        place = rng.randrange(1000)
        records.append((name, (bases[:place] + b"N" + bases[place + 1 :])[:100], qualities))
    return fastq(records), bits(len(READS) / 10, 2718)


def free(edit):
    return lambda text: (edit(text), 0)


ANY_FORMS = {
    "CRLF": free(lambda text: text.replace(b"\n", b"\r\n")),
    "CR": free(lambda text: text.replace(b"\n", b"\r")),
    "CR CR LF": free(lambda text: text.replace(b"\n", b"\r\r\n")),
    "mixed line ends": mixed_endings,
    "no final newline": free(lambda text: text[:-1]),
    "blank lines": free(lambda text: re.sub(b"\n(>|@M1)", rb"\n\n\1", text) + b"\n\n"),
    "double spacing": free(lambda text: text.replace(b"\n", b"\n\n")),
    "trailing spaces": free(lambda text: text.replace(b"\n", b"  \n")),
    "byte-order mark": free(lambda text: b"\xef\xbb\xbf" + text),
    "title first": free(lambda text: b"Exported sequences\n; a comment\n#\n\n" + text),
    "non-UTF-8 names": free(lambda text: re.sub(b"contig|FLOWCELL", b"caf\xe9\xff\x00", text)),
    "RNA": free(lambda text: re.sub(b"(?m)^[ACGT]+$", lambda m: m[0].replace(b"T", b"U"), text)),
    "lower case": free(lambda text: re.sub(b"(?m)^[ACGT]+$", lambda m: m[0].lower(), text)),
    "cut short": free(lambda text: text[:-130]),
}
FASTA_FORMS = {
    "ragged": ragged_fasta,
    "unwrapped": free(lambda _: b"".join(b">%s\n%s\n" % record for record in RECORDS)),
    "soft masking": edited_bases(lambda bases, rng: bases.lower(), 200, 1),
    "IUPAC codes": edited_bases(lambda bases, rng: bytes([rng.choice(b"RYKMSWBN")]), 1, 8),
    "alignment gaps": edited_bases(lambda bases, rng: b"-" * len(bases) + bases, 16, 1),
    "empty records": free(lambda text: text.replace(b">", b">empty\n>")),
}
FASTQ_FORMS = {
    "empty reads": free(
        lambda _: b"".join(fastq(READS[n : n + 99]) + b"@e\n\n+\n\n" for n in range(0, 900, 99))
    ),
    "wrapped": rewritten_reads(
        lambda name, bases, qualities: (
            b"@%s\n%s\n+\n%s\n" % (name, wrapped(bases, lambda: 60), wrapped(qualities, lambda: 60))
        )
    ),
    "repeated name": rewritten_reads(lambda *read: b"@%s\n%s\n+%s\n%s\n" % (*read[:2], *read[::2])),
    "@ first": free(
        lambda _: fastq(
            (*read[:2], read[2].translate(bytes.maketrans(b"I@", b"@I"))) for read in READS
        )
    ),
    "N with any quality": unknown_bases,
    "spelled numbers": free(lambda text: text.replace(b":N:0:", b":0.660:007:")),
    "broken record": free(lambda _: fastq(READS[:400]) + b"@x\nACGT\n+\nII\n" + fastq(READS[400:])),
    "missing line": free(lambda _: fastq(READS[:400]) + b"@x\nACGT\n" + fastq(READS[400:])),
}
CASES = [
    pytest.param(clean, form, id=f"{kind}-{name}")
    for kind, clean, forms in (("fasta", FASTA, FASTA_FORMS), ("fastq", FASTQ, FASTQ_FORMS))
    for name, form in (ANY_FORMS | forms).items()
]


@cache
def exact_size(text, level):
    # The model of the bases plays no part here, and the quickest will do.
    archive = dnacomp.compress(text, level, method="pack")
    assert dnacomp.decompress(archive) == text
    return len(archive)


@pytest.mark.parametrize("level", [1, 5])
@pytest.mark.parametrize(("clean", "form"), CASES)
def test_odd_forms_cost_little(clean, form, level):
    text, information = form(clean)
    assert text != clean
    assert exact_size(text, level) <= 1.02 * exact_size(clean, level) + information


@pytest.mark.parametrize("ending", [b"\n\n", b"\r\r\n"])
def test_double_spacing_costs_short_records_nothing_each(ending):
    text = b"".join(fasta(RECORDS[0][1][: 30 + n * n % 170], b"%d" % n) for n in range(999))
    assert exact_size(text.replace(b"\n", ending), 1) <= exact_size(text, 1) + 20


def genbank():
    bases = b"".join(LAMBDA.lower().split(b"\n")[1:])
    rows = (
        b"%9d %s\n" % (start + 1, b" ".join(re.findall(b".{1,10}", bases[start : start + 60])))
        for start in range(0, len(bases), 60)
    )
    return b"LOCUS       LAMBDA\nORIGIN\n" + b"".join(rows) + b"//\n"


OTHER_FILES = {
    "protein": fasta(bytes(random.Random(5).choices(b"ACDEFGHIKLMNPQRSTVWY", k=50_000))),
    "GenBank": genbank(),
    "UTF-16": LAMBDA.decode().encode("utf-16"),
    "binary": random.Random(6).randbytes(20_000) + bytes(range(256)) * 100,
    "patch": b"@@ -1 +1 @@\nold\n+new\nold\n"
    + b"a line of prose, and %d more\n" * 9 % (*range(9),)
    + random.Random(7).randbytes(9000),
}


@pytest.mark.parametrize("level", [1, 5])
@pytest.mark.parametrize("kind", OTHER_FILES)
def test_other_files_are_as_small_as_zstd_makes_them(kind, level):
    text = OTHER_FILES[kind]
    assert exact_size(text, level) <= 1.02 * len(zstd.compress(text, 3, Monitor()))


def test_long_files_of_other_data_keep_their_repeats_however_they_are_written():
    text = random.Random(8).randbytes(1 << 20) * 9
    archive = io.BytesIO()
    with dnacomp.open(archive, "wb", 1) as file:
        file.writelines(text[start : start + 999_999] for start in range(0, len(text), 999_999))
    assert archive.getvalue() == dnacomp.compress(text, 1)
    assert exact_size(text, 1) <= 1.02 * len(zstd.compress(text, 3, Monitor()))


@pytest.mark.parametrize("level", [1, 3, 5])
def test_the_sample_files_of_biopython_restore_exactly(level):
    files = sorted(corpus_file("formats").iterdir())
    assert files
    for file in files:
        text = file.read_bytes()
        assert dnacomp.decompress(dnacomp.compress(text, level)) == text, file.name
