"""A member is a file: its records end with it, and a message about it names it."""

import logging
import random
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    files_in,
    members_of,
    ok,
    refusal,
    relatives,
    write_files,
)
from helpers.commands import run
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._read.block_store import BlockStore

pytestmark = pytest.mark.usefixtures("in_tmp_path")

A, B = b">c1\nAAGGCGCTTA\n", b">cat2\nGGCCGGCCAT\n"
BETWEEN = {
    "text": b"Assembled with default settings\n",
    "unended text": b"Assembled with default settings",
    "fai": b"c1\t10\t4\t10\t11\n",
    "qualities": b">c1\n40 40 38 12 40\n40 7 40 40 31\n",
    "markdown": b"# Notes\n\n> Quoted from the paper\n\nAssembled with default settings.\n",
    "quotation": b"> quoted\nnot DNA, and no line feed",
    "bare bases": b"ACGTACGTAC\n",
    "sidecar": b"\0\5\x16\7\0\2\0\0Mac OS X        ".ljust(163, b"\0"),
    "genbank": b"LOCUS       x\nORIGIN\n        1 acgt\n//\n",
    "reads": fastq(reads(30)),
    "gff3": b"##gff-version 3\n##FASTA\n" + A,
    "empty": b"",
}


@pytest.mark.parametrize("first", [A, A[:-1], A.replace(b"\n", b"\r\n")])
@pytest.mark.parametrize("between", BETWEEN.values(), ids=list(BETWEEN))
def test_a_record_ends_with_its_member(first, between):
    collect({"README": between, "a.fa": first, "a.txt": between, "b.fa": B, "z": between})
    assert ok("get", "set.dnac", "c1", "cat2") == A + B
    assert ok("get", "set.dnac", "--list") == b"c1\t10\ncat2\t10\n"
    with dnacomp.Archive("set.dnac") as archive:
        assert [archive.fetch(name) for name in archive.names] == ["AAGGCGCTTA", "GGCCGGCCAT"]


@pytest.mark.parametrize("block_size", [1024, 5000, None])
def test_records_are_right_wherever_blocks_and_appends_cut_the_members(block_size):
    sequences = {f"cat{n}": random_bases(700 * n, n) for n in range(1, 9)}
    collect({})
    for number, (name, bases) in enumerate(sequences.items()):
        text = fasta(bases, name.encode())
        members = {f"{name}.fa": text.rstrip() if number % 3 else text}
        members |= {f"{name}.txt": BETWEEN["markdown"] * 30} if number % 2 else {}
        collect(members, mode="a", block_size=block_size)
    for path in "set.dnac", "once.dnac":
        collect(dict(members_of()), "once.dnac", block_size=block_size)
        with dnacomp.Archive(path) as archive:
            assert {name: archive.fetch(name).encode() for name in archive.names} == sequences


def test_records_come_in_listed_order_however_the_members_are_stored():
    rng, sequences = random.Random(1), {}
    for number in range(4):
        sequences[f"{number}.fna"] = random_bases(70_000, number)
        sequences[f"{number}.faa"] = bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=70_000))
    write_files({name: fasta(text, name.encode()) for name, text in sequences.items()})
    ok("create", "set.dnac", *sequences)
    with dnacomp.Archive("set.dnac") as archive:
        found = [(name, archive.fetch(name).encode()) for name in archive.names]
    assert found == list(sequences.items())


def test_a_title_or_protein_is_still_fasta():
    collect({"a.fa": A, "b.fa": b"My favourite genome\n" + B, "p.faa": b">p\nMEFILP\n"})
    assert ok("get", "set.dnac", "--list") == b"c1\t10\ncat2\t10\np\t6\n"


@pytest.mark.parametrize("start", [b"\xef\xbb\xbf", b"\n", b"; a comment\n"])
def test_fasta_that_shares_a_section_with_reads_is_found(start):
    collect({"a.fa": A, "r.fq": BETWEEN["reads"], "b.fa": start + B, "s.fq": fastq(reads(9))})
    done = run(["get", "set.dnac", "--list"])
    assert done.stdout == b"c1\t10\ncat2\t10\n"
    assert "not FASTA: 'r.fq', 's.fq'" in done.stderr
    assert ok("get", "set.dnac", "cat2") == B


def test_a_readme_beside_reads_has_no_records():
    collect({"README": BETWEEN["markdown"], "r.fq": BETWEEN["reads"]})
    assert "member r.fq holds FASTQ" in refusal("get", "set.dnac", "--list")


def test_messages_name_the_member():
    collect({"a.fa": A, "notes.txt": BETWEEN["text"], "b.fa": b">c3\n1 ACGT\n"})
    assert "member b.fa: from position 1" in refusal("get", "set.dnac", "c3")
    assert "member notes.txt holds no line" in refusal("get", "set.dnac", "--member", "notes", "x")
    collect({"a.fa": A, "notes.txt": BETWEEN["text"]})
    assert "not FASTA: 'notes.txt'" in refusal("get", "set.dnac", "c9")
    assert "not FASTA: 'notes.txt'" in run(["get", "set.dnac", "--list"]).stderr
    collect({"notes.txt": BETWEEN["text"]})
    assert "member notes.txt holds" in refusal("get", "set.dnac", "--list")


@pytest.mark.parametrize("limit", [[], ["--memory-limit", "1G"]])
@pytest.mark.parametrize("count", [30, 5000])
def test_a_member_of_reads_is_not_called_damaged(count, limit):
    collect({"a.fq": fastq(reads(count)), "b.fq": fastq(reads(count + 1))})
    message = refusal("get", "set.dnac", "--member", "b", "--list", *limit)
    assert "member b.fq holds FASTQ" in message


def test_a_loop_over_members_of_reads_decodes_their_block_once(monkeypatch):
    members = {f"{n}.fq": fastq(reads(20 + n)) for n in range(30)}
    collect(members)
    decoded, decode = [], BlockStore.decode
    monkeypatch.setattr(BlockStore, "decode", lambda *given: decoded.append(1) or decode(*given))
    assert members_of() == list(members.items())
    assert len(decoded) == 1


def test_a_collection_with_an_archive_appended_still_lists_and_extracts(caplog):
    members = relatives(2, 500)
    spoilt = collect(members) + dnacomp.compress(b"appended")
    Path("set.dnac").write_bytes(spoilt)
    for words in ["list"], ["extract", "-C", "out"], ["get", "--list"]:
        done = run([words[0], "set.dnac", *words[1:]])
        assert (done.status, "warning: an archive of one file" in done.stderr) == (0, True)
    assert files_in("out") == members
    with caplog.at_level(logging.WARNING, "dnacomp"):
        assert members_of() == list(members.items())
    assert "was appended" in caplog.text
    assert "would be lost" in refusal("remove", "set.dnac", "g00")
    assert "would be lost" in refusal("add", "set.dnac", "out/g00.fa")
    assert Path("set.dnac").read_bytes() == spoilt
