import json

from helpers.sequences import fasta, random_bases

import dnacomp

TEXT = fasta(random_bases(700) + b"N" * 300 + b"GATTACA" * 40, b"chr1 x") + fasta(b"AC" * 64, b"b")


def rows(done):
    return [line.split("\t") for line in done.stdout.decode().splitlines()]


def test_segments_are_bed_with_their_savings(cli):
    savings = [segment.saving for segment in dnacomp.repeats(TEXT).segments]
    assert rows(cli("repeats", stdin=TEXT)) == [
        [*place, "repeat", str(round(saving)), ".", f"{saving:.2f}"]
        for place, saving in zip(
            [("chr1", "1000", "1280"), ("b", "0", "128")], savings, strict=True
        )
    ]
    assert 300 < savings[0] < 2 * 280


def test_windows_take_the_options(cli):
    done = cli("repeats", "--no-merge", "--window", 64, "--threshold", 30, stdin=TEXT)
    windows = dnacomp.repeats(TEXT, 64, 32, threshold=30).windows
    assert [int(row[1]) for row in rows(done)] == [window.start for window in windows] != []
    assert b"overlap" in cli("repeats", "--overlap", 128, stdin=TEXT, status=2).stderr


def test_json_has_the_parse(cli):
    report = json.loads(cli("repeats", "--json", stdin=TEXT).stdout)
    assert report["windows"][0]["parse"].startswith("G-A-T-T-A-C-A-GATTACA")
