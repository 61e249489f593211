import json
import random

import pytest
from helpers.paper_payloads import coded, packed
from helpers.sequences import (
    LAMBDA_PATH,
    corpus_file,
    fasta,
    genome,
    random_bases,
    reverse_complement,
)

import dnacomp
from dnacomp._methods.fcm import competition
from dnacomp._methods.fcm.header import Header
from dnacomp._varint import Cursor


def yeast(name):
    """The bare sequence, which is what the paper compressed."""
    return b"".join(corpus_file(f"yeast/{name}.fa").read_bytes().splitlines()[1:])


def size(text, **options):
    return len(coded(text, "fcm", **options)[1])


def details(text, **options):
    (found,) = dnacomp.info(dnacomp.compress(text, method="fcm", **options)).details
    return found


@pytest.mark.parametrize(
    ("name", "orders", "checked"), [("chrmt", (5, 9), 1.4838), ("chr01", (3, 12), 1.8621)]
)
def test_the_stream_of_the_papers_orders_on_yeast(name, orders, checked):
    text = yeast(name)
    cursor = Cursor(memoryview(coded(text, "fcm", orders=orders)[1]))
    Header.parse(cursor, len(text))
    assert 8 * len(cursor.rest()) / len(text) == pytest.approx(checked, abs=0.0002)


@pytest.mark.parametrize(("name", "published"), [("chrmt", 1.484), ("chr01", 1.860)])
def test_the_search_and_the_container_stay_close_to_the_paper(name, published):
    text = yeast(name)
    archive = dnacomp.compress(text, method="fcm")
    assert 8 * len(archive) / len(text) == pytest.approx(published, abs=0.008)


def test_the_search_finds_the_best_of_the_papers_pairs():
    text = genome(8000, 3)
    sizes = [size(text, orders=(low, high)) for low in range(3, 9) for high in range(9, 19)]
    # The header's counts and the stream's last byte are not part of the search.
    assert size(text) <= min(sizes) + 1 < max(sizes) - 30


def test_a_search_on_a_sample_sees_repeats_that_are_far_apart(monkeypatch):
    text = random_bases(100_000) * 2
    whole = size(text)
    monkeypatch.setattr(competition, "_MAX_UNSAMPLED_BASES", 0)
    monkeypatch.setattr(competition, "_SAMPLED_BASES", 10_000)
    assert competition._sample_stride(len(text), 100) == 20
    assert size(text) <= 1.005 * whole < 0.6 * len(packed(text).packed)


def test_threads_do_not_change_the_search():
    text = genome(50_000)
    assert len({dnacomp.compress(text, method="fcm", threads=count) for count in (1, 3)}) == 1


def test_inverted_repeats_make_the_other_strand_cheap():
    strand = random_bases(5000)
    text = strand + reverse_complement(strand)
    assert size(text, orders=(3, 14)) < 0.6 * size(text, orders=(3, 14), inverted_repeats=False)


def test_three_states_learn_codon_positions():
    rng = random.Random(0)
    text = bytes(rng.choice(pair) for pair in [b"AC", b"GT", b"AG"] * 3000)
    plain = {"orders": 0, "inverted_repeats": False}
    assert size(text, codon=True, **plain) < 0.55 * size(text, **plain)


def test_each_delta_goes_to_its_own_model():
    text = random_bases(5000) * 2
    assert size(text, orders=(3, 14), deltas=(1, 1 / 30)) == size(text, orders=(3, 14))
    assert size(text, orders=(3, 14)) < 0.8 * size(text, orders=(3, 14), deltas=(1 / 30, 1))


def test_info_gives_each_models_share_of_blocks():
    once = bytes(random.Random(0).choices(b"AT", k=3000))
    found = details(once * 4, orders=(0, 16, 16), deltas=(1, 0.01, 1), competition_block=1000)
    assert found["orders"] == [0, 16, 16]
    assert found["deltas"] == [1, 0.01, 1]
    assert found["shares"] == [3 / 12, 9 / 12, 0]


def test_order_18_takes_memory_in_proportion_to_the_input():
    archive = dnacomp.compress(fasta(genome(50_000)), method="fcm", orders=18, codon=True)
    assert dnacomp.info(archive).decode_memory < 1_000_000


def test_flags_reach_the_models(cli):
    flags = "--orders 2,11,16 --deltas 1,1/2,1/30 --no-inverted-repeats --codon"
    cli("compress", LAMBDA_PATH, "-o", "a", "--method", "fcm", *flags.split())
    (found,) = json.loads(cli("info", "--json", "a").stdout)["details"]
    assert found["deltas"] == [1, 1 / 2, 1 / 30]
    assert (found["inverted_repeats"], found["codon"]) == (False, True)
    assert b"orders 2, 11, 16; shares " in cli("info", "a").stdout
