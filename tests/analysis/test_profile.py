import json
import os
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers.sequences import LAMBDA, corpus_file, fasta, genome, random_bases, reverse_complement

import dnacomp
from dnacomp._analysis import profile as profile_module

ARM = random_bases(3000, 1)
HAIRPIN = ARM + random_bases(2000, 2) + reverse_complement(ARM)
GAPPED = fasta(b"NN" + genome(250) + b"N" * 130 + b"ACRT", b"one x") + b">none\n>two\nGATTACA\n"


def test_the_later_copy_of_a_repeat_is_the_cheap_one():
    forward, backward = dnacomp.profile(HAIRPIN), dnacomp.profile(HAIRPIN, reverse=True)
    assert (forward.dtype, forward.shape) == (np.float32, (8000,))
    assert min(forward[:5000].mean(), backward[3000:].mean()) > 1.95
    assert max(forward[5200:].mean(), backward[:2800].mean()) < 0.1


def test_a_substitution_stands_out_at_its_own_position():
    changed = bytearray(ARM)
    changed[2000] = ord("A" if changed[2000] != ord("A") else "C")
    bits = dnacomp.profile(b"N" * 77 + changed, 7, reference=ARM)
    assert np.nanargmax(bits[500:]) + 500 == 2077


def test_the_fast_profile_adds_up_to_the_real_size():
    bits = dnacomp.profile(LAMBDA, fast=True)
    parameters = 8 * 12
    assert dnacomp.entropy(LAMBDA) * len(bits) - parameters == pytest.approx(bits.sum(), abs=40)


def test_positions_without_a_base_are_nan_and_change_nothing():
    bits = dnacomp.profile(GAPPED)
    assert list(np.flatnonzero(np.isnan(bits))) == [0, 1, *range(252, 382), 384]
    assert np.array_equal(bits[~np.isnan(bits)], dnacomp.profile(genome(250) + b"ACTGATTACA"))
    assert np.array_equal(np.isnan(dnacomp.profile(GAPPED, reverse=True)), np.isnan(bits))


def test_batches_end_between_records(monkeypatch):
    monkeypatch.setattr(profile_module, "_BATCH_POSITIONS", 3000)
    once = dnacomp.profile(ARM)
    expected = np.concatenate([once, [np.nan] * 3, once])
    assert np.array_equal(dnacomp.profile([ARM, "NNN", ARM]), expected, equal_nan=True)


def test_the_inverted_repeat_of_the_tobacco_chloroplast_shows():
    bits = dnacomp.profile(corpus_file("classic/chntxx"))
    assert bits[131_000:].mean() < 0.02 < 1.8 < bits[:130_000].mean()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="level must be from 5 to 9"):
        dnacomp.profile(ARM, 4)
    with pytest.raises(TypeError, match="reverse must be"):
        dnacomp.profile(ARM, reverse="no")


def test_bedgraph_has_true_coordinates_and_the_arrays_means(cli):
    rows = [line.split("\t") for line in cli("profile", stdin=GAPPED).stdout.decode().splitlines()]
    spans = [(2, 100), (100, 200), (200, 252), (382, 384), (385, 386)]
    assert [(name, int(start), int(end)) for name, start, end, _ in rows] == [
        *(("one", *span) for span in spans),
        ("two", 0, 7),
    ]
    bits = dnacomp.profile(GAPPED)
    means = [bits[start:end].mean() for start, end in (*spans, (386, 393))]
    assert [float(row[3]) for row in rows] == pytest.approx(means, abs=1e-4)
    reports = [json.loads(x) for x in cli("profile", "--json", stdin=GAPPED).stdout.splitlines()]
    assert [len(report["intervals"]) for report in reports] == [5, 0, 1]


def test_each_base_can_have_a_line_under_the_files_name(cli, tmp_path):
    (tmp_path / "my seq.txt").write_bytes(genome(20_000))
    lines = cli("profile", "my seq.txt", "--window", 1).stdout.splitlines()
    assert len(lines) == 20_000
    assert lines[-1].startswith(b"my_seq\t19999\t20000\t")


def test_pictures_keep_names_as_text(cli, tmp_path):
    (tmp_path / "$x^$.fa").write_bytes(fasta(HAIRPIN, b"<b>$\\nope$\x07") + fasta(ARM + b"N" * 99))
    assert cli("profile", "$x^$.fa", "--plot", "p.svg").stdout == b""
    texts = "\n".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    for text in ("$x^$.fa: 0.9", "<b>$\\nope$\\x07", "no bases"):
        assert text in texts
    cli("profile", "$x^$.fa", "--plot", "p.PNG", "-o", "p.bg")
    assert (tmp_path / "p.PNG").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "p.bg").read_text().count("\n") == 110


def test_no_file_is_lost_to_a_report(cli, tmp_path):
    (tmp_path / "a.fa").write_bytes(GAPPED)
    (tmp_path / "old.png").write_text("old")
    assert b"already exists" in cli("profile", "a.fa", "--plot", "old.png", status=1).stderr
    assert b"input file" in cli("profile", "a.fa", "-fo", "a.fa", status=1).stderr
    assert b"no bases" in cli("profile", "-fo", "old.png", status=1).stderr
    cli("profile", "a.fa", "--plot", "a.jpg", status=2)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "a.fa": GAPPED,
        "old.png": b"old",
    }


def test_only_pictures_need_matplotlib(cli, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    env = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    for command in ("profile", "compare"):
        done = cli(command, "--plot", "p.png", stdin=ARM, env=env, status=1)
        assert b"extra 'plot'" in done.stderr
    assert cli("profile", stdin=ARM, env=env).stdout.count(b"\n") == 30
