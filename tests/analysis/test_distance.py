import gzip
import io
import json
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from Bio import Phylo, SeqIO
from Bio.Seq import Seq
from helpers.sequences import (
    LAMBDA_PATH,
    corpus_file,
    fasta,
    mutated,
    random_bases,
    reverse_complement,
)

import dnacomp
from dnacomp._analysis import distance as module
from dnacomp._cli.matrices import matrix_lines

A, B = random_bases(3000, 1), random_bases(3000, 2)
FAMILY = [A, mutated(A, 0.05), B]
RECORDS = b"".join(map(fasta, FAMILY, [b"a first", b"a2", b"b"]))


def table(done):
    header, *rows = (line.split("\t") for line in done.stdout.decode().splitlines())
    assert header[1:] == [row[0] for row in rows]
    return header[1:], np.array([row[1:] for row in rows], float)


@pytest.mark.parametrize(("length", "level"), [(300, 5), (3000, 5), (30_000, 5), (3000, 9)])
def test_it_rises_with_divergence_from_zero_to_one(length, level):
    bases = random_bases(length)
    relatives = [mutated(bases, rate, 1) for rate in (0.02, 0.08, 0.2)]
    found = dnacomp.distance([bases, bases, *relatives, random_bases(length, 1)], level)
    assert np.array_equal(found, found.T)
    assert not found.diagonal().any()
    assert found[0, 1] == 0
    assert (np.diff(found[0, 1:]) > 0.05).all()
    assert 0.95 < found[0, -1] <= 1


@pytest.mark.parametrize("length", [1000, 1023, 1024, 1025, 31_999, 32_000])
def test_strand_hardly_matters(length):
    bases = random_bases(length)
    assert dnacomp.distance([bases, reverse_complement(bases)])[0, 1] < 0.05


def test_a_half_is_half_way_and_order_hardly_matters():
    found = dnacomp.distance([A + B, B + A, A])
    assert found[0, 1] < 0.05
    assert found[0, 2] == pytest.approx(0.5, abs=0.05)


def test_sequences_with_next_to_no_information_are_still_told_apart():
    found = dnacomp.distance(["A", "C", "GATTACA", "gattaca", "A" * 500, A])
    assert found[0, 1] == found[0, 2] == 1
    assert found[2, 3] == 0
    assert (found[-1, :-1] > 0.95).all()


def test_real_relatives_are_nearest():
    names = ["chmpxx", "chntxx", "humdyst", "vaccg"]
    found = dnacomp.distance([corpus_file(f"classic/{name}") for name in names])
    chloroplasts, *others = found[np.triu_indices(4, 1)]
    assert chloroplasts < 0.95 < min(others)


def test_every_way_to_give_sequences_agrees(tmp_path):
    expected = dnacomp.distance(FAMILY)
    (tmp_path / "all.fa.gz").write_bytes(gzip.compress(RECORDS))
    for seqs in (
        RECORDS,
        RECORDS.decode(),
        tmp_path / "all.fa.gz",
        str(tmp_path / "all.fa.gz"),
        io.BytesIO(RECORDS),
        SeqIO.parse(io.StringIO(RECORDS.decode()), "fasta"),
        iter(FAMILY),
        dict(zip("xyz", FAMILY, strict=True)),
        np.array([bases.decode() for bases in FAMILY]),
    ):
        assert np.array_equal(dnacomp.distance(seqs), expected)
    assert np.array_equal(dnacomp.distance(FAMILY[::-1]), expected[::-1, ::-1])


def test_one_sequence_is_not_taken_for_a_list_of_letters():
    letters = np.frombuffer(A, np.uint8), np.arange(99) % 4, np.array(list("GATTACA"))
    for seq in (A, A.decode(), Seq(A), SeqIO.read(LAMBDA_PATH, "fasta"), LAMBDA_PATH, *letters):
        assert dnacomp.distance(seq).tolist() == [[0]]
    assert dnacomp.distance([]).shape == (0, 0)


@pytest.mark.parametrize(
    ("seqs", "error", "words"),
    [
        ([A, "NNNN"], ValueError, r"seqs\[1\].*no bases"),
        ([A, 7], TypeError, r"seqs\[1\]"),
        ({"fine": A, "protein": "MKVLEEFQPLIW"}, ValueError, r"seqs\['protein'\]"),
        (RECORDS + b">gap\nNNNN\n", ValueError, r"record 4 \(gap\)"),
        ([A, LAMBDA_PATH.with_name("none.fa")], FileNotFoundError, "none.fa"),
        (7, TypeError, "seqs"),
        ({A, B}, TypeError, "seqs"),
    ],
    ids=range(7),
)
def test_errors_name_the_sequence(seqs, error, words):
    with pytest.raises(error, match=words):
        dnacomp.distance(seqs)


@pytest.mark.parametrize("keywords", [{"level": 4}, {"threads": -1}, {"executor": "tcp://x"}])
def test_bad_arguments_are_named(keywords):
    with pytest.raises((TypeError, ValueError), match=next(iter(keywords))):
        dnacomp.distance(FAMILY, **keywords)


@pytest.mark.parametrize("limit", ["_MAX_SEQUENCES", "MAX_BASES"])
@pytest.mark.parametrize("seqs", [FAMILY, RECORDS], ids=["list", "records"])
def test_too_much_is_refused(monkeypatch, limit, seqs):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(dnacomp.LimitError):
        dnacomp.distance(seqs)


def test_how_the_work_is_shared_out_changes_nothing(monkeypatch):
    expected = dnacomp.distance(FAMILY, threads=1)
    monkeypatch.setattr(module, "_BASES_PER_TASK", 1)
    assert np.array_equal(dnacomp.distance(FAMILY, threads=3), expected)
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            assert np.array_equal(dnacomp.distance(FAMILY, executor=executor), expected)


def test_ctrl_c_stops_the_coding(monkeypatch):
    sizes, ends = module.conditional_sizes, []

    def interrupted(*arguments):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        try:
            ends.append(sizes(*arguments))
        except Exception as error:
            ends.append(type(error).__name__)

    monkeypatch.setattr(module, "conditional_sizes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dnacomp.distance([random_bases(4_000_000, seed) for seed in (1, 2)], 9, threads=1)
    while not ends:
        time.sleep(0.01)
    assert ends == ["CancelledError"]


def test_the_command_has_a_row_for_each_file_or_record(cli, tmp_path):
    (tmp_path / "all.fa").write_bytes(RECORDS)
    (tmp_path / "b.fa").write_bytes(fasta(B, b"b"))
    names, found = table(cli("distance", "all.fa"))
    assert names == ["a", "a2", "b"]
    assert found == pytest.approx(dnacomp.distance(FAMILY), abs=1e-6)
    assert table(cli("distance", tmp_path / "all.fa", "-", stdin=A))[0] == ["all.fa", "stdin"]
    names, found = table(cli("distance", "--per-record", "all.fa", "b.fa"))
    assert names == ["all.fa:a", "all.fa:a2", "all.fa:b", "b.fa:b"]
    assert found[2, 3] == 0


def test_json_has_the_exact_matrix(cli, tmp_path):
    cli("distance", "--json", "-7", "-o", "out", stdin=RECORDS)
    report = json.loads((tmp_path / "out").read_text())
    assert report == {"names": ["a", "a2", "b"], "distances": dnacomp.distance(FAMILY, 7).tolist()}


def test_the_command_names_every_bad_file_and_prints_no_matrix(cli, tmp_path):
    (tmp_path / "empty.fa").touch()
    done = cli("distance", "empty.fa", LAMBDA_PATH, "none.fa", "-o", "out", status=1)
    assert [line.split(b": ")[1] for line in done.stderr.splitlines()] == [b"empty.fa", b"none.fa"]
    assert not (tmp_path / "out").exists()


AWKWARD = ["=1+1", "a b", "a_b", "a\tb\nc", "(x:1,y);", "é", "same", "same", "same_2"]
AWKWARD += [f"Helicobacter_{number}" for number in range(12)]


def lines_of(form):
    return list(matrix_lines(form, AWKWARD, (1 - np.eye(len(AWKWARD))).tolist()))


def test_names_stay_single_cells_of_text():
    rows = [line.split("\t") for line in "\n".join(lines_of("tsv")).splitlines()]
    assert {len(row) for row in rows} == {len(rows)} == {len(set(rows[0]))}
    assert rows[0][1] == rows[1][0] == "'=1+1"


@pytest.mark.parametrize("form", ["phylip", "phylip-strict"])
def test_phylip_names_are_unique_words_that_suit_a_tree(form):
    count, *lines = lines_of(form)
    names = [line.split()[0] for line in lines]
    assert {len(line.split()) - 1 for line in lines} == {int(count)} == {len(set(names))}
    tree = Phylo.read(io.StringIO(f"({','.join(names)});"), "newick")
    assert [leaf.name for leaf in tree.get_terminals()] == names
    if form == "phylip-strict":
        assert [line.encode()[:10].strip().decode() for line in lines] == names
    else:
        assert names[-1] == AWKWARD[-1]
