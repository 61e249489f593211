import zlib

import pytest
from helpers.paper_payloads import coded
from helpers.sequences import LAMBDA, corpus_file

CHECKED = {
    "chmpxx": (2.532, 2.265, 2.215, 2.123),
    "humdyst": (2.699, 2.400, 2.329, 2.195),
    "hehcmv": (2.806, 2.510, 2.413, 2.249),
}


@pytest.mark.parametrize("name", CHECKED)
def test_bits_per_base_of_each_code_before_lz77(name):
    text = corpus_file(f"classic/{name}").read_bytes()
    sizes = [len(coded(text, "sbvrl", code=code, lz77=False)[1]) - 1 for code in (1, 2, 3, 4)]
    assert [8 * size / len(text) for size in sizes] == pytest.approx(CHECKED[name], abs=0.0007)


@pytest.mark.parametrize(
    ("unit", "code"), [(b"A" * 8 + b"C" * 8, 1), (b"AACC", 3), (b"AAACCC", 4), (b"ACGT", 4)]
)
def test_the_shortest_code_is_chosen(unit, code):
    assert coded(unit * 99, "sbvrl") == coded(unit * 99, "sbvrl", code=code)
    sizes = [len(coded(unit * 99, "sbvrl", code=one, lz77=False)[1]) for one in (1, 2, 3, 4)]
    assert sizes[code - 1] == min(sizes)


def test_the_lz77_stage_is_deflate_of_the_code():
    _, plain = coded(LAMBDA * 2, "sbvrl", code=2, lz77=False)
    _, deflated = coded(LAMBDA * 2, "sbvrl", code=2)
    assert zlib.decompress(deflated[1:], wbits=-15) == plain[1:]
    assert len(deflated) < len(plain)
