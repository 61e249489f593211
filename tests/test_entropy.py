import math

import pytest
from sequences import fasta, genome, random_bases, reverse_complement

import dnacomp
from dnacomp._methods import METHOD_NAMES


def test_gtac_gives_equation_3_1_for_the_papers_example():
    # Without first appearances, the right-hand sides are g, R', A, aa and tact.
    bits = 3 * math.log2(9 / 3) + 2 * math.log2(9 / 2) + 4 * math.log2(9)
    assert dnacomp.entropy("aatactgagtaaa", "gtac") == pytest.approx(bits / 13)


def test_gtac_sees_the_other_strand_only_if_asked():
    bases = random_bases(3000)
    hairpin = bases + reverse_complement(bases)
    assert dnacomp.entropy(hairpin, "gtac") < 1.2
    assert dnacomp.entropy(hairpin, "gtac", reverse_complements=False) > 2


@pytest.mark.parametrize("method", [name for name in METHOD_NAMES if name != "gtac"])
def test_other_methods_give_the_archive_less_its_container(method):
    # Few kinds of base, so that no method loses its block to the general coder.
    bases = genome(8000).replace(b"C", b"A")
    payload = dnacomp.entropy(fasta(bases), method) * len(bases) / 8
    archive = dnacomp.compress(bases, method=method)
    assert dnacomp.info(archive).bases == len(bases)
    assert 20 < len(archive) - payload < 50


def test_options_and_blocks_reach_the_method():
    twice = random_bases(4099) * 2
    assert dnacomp.entropy(twice, "sequitur") < 1.7
    assert 2 < dnacomp.entropy(twice, "sequitur", block_size=4099) < 2.6
    assert dnacomp.entropy(twice, "auto", level=1) == dnacomp.entropy(twice, "pack")


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (("ACGT", "guess"), ValueError, "method must be"),
        (("NNNN", "sequitur"), ValueError, "no bases"),
        ((42, "gtac"), TypeError, "seq must be"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        dnacomp.entropy(*arguments)


def test_the_gtac_estimate_takes_no_coding_options():
    with pytest.raises(TypeError, match="only reverse_complements"):
        dnacomp.entropy("ACGT", "gtac", prune=True)
