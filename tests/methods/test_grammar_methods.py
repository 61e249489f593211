import hashlib
import itertools

import pytest
from helpers.sequences import (
    LAMBDA,
    corpus_file,
    fasta,
    fasta_like,
    genome,
    random_bases,
    reverse_complement,
)

import dnacomp

METHODS = ("sequitur", "gtac")
STREAMS = ("lz77", "marker", "simple")

# Productions and right-hand-side length, of Sequitur and then of DNASequitur.
TABLE_1 = {
    "humdyst": (1308, 10413, 1163, 10099),
    "humghcs": (2288, 13270, 2200, 13111),
    "mtpacga": (2795, 23373, 2616, 22910),
    "chmpxx": (3077, 27153, 2985, 26843),
    "vaccg": (4480, 41303, 4373, 40654),
}
# Bits per base: without and with pruning, without and with Kieffer-Yang, by marker and by LZ77.
TABLES_6_AND_7 = {
    "humdyst": (2.20, 2.20, 2.20, 2.19, 2.18, 2.16, 2.17, 2.16),
    "humghcs": (1.74, 1.77, 1.79, 1.82, 1.76, 1.75, 1.81, 1.81),
    "humhbb": (2.11, 2.11, 2.14, 2.14, 2.06, 2.05, 2.12, 2.10),
    "mtpacga": (2.10, 2.10, 2.09, 2.08, 2.08, 2.06, 2.07, 2.06),
    "vaccg": (2.06, 2.06, 2.08, 2.08, 2.02, 2.01, 2.07, 2.05),
}


def round_trip(data, **options):
    archive = dnacomp.compress(data, **options)
    assert dnacomp.decompress(archive) == data
    return archive


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stream", STREAMS)
def test_every_variant_round_trips(method, stream):
    data = fasta(genome(4000) * 2 + reverse_complement(genome(1000)))
    for complements, prune in itertools.product((False, True), repeat=2):
        options = {"reverse_complements": complements, "prune": prune, "stream": stream}
        (details,) = dnacomp.info(round_trip(data, method=method, **options)).details
        assert (details["method"], details["stream"]) == (method, stream)
        assert details["complements"] == complements
        assert details["rules"] == dnacomp.grammar(data, method, **options).statistics.productions


@pytest.mark.parametrize("method", METHODS)
def test_odd_files_and_small_blocks_round_trip(method):
    for data in (b"", b"A", b">name\n", b">n\n" + b"N" * 500, *map(fasta_like, range(20))):
        round_trip(data, method=method)
    archive = round_trip(fasta(b"ACGTTGCA" * 2000), method=method, block_size=4096)
    assert dnacomp.info(archive).methods[method] >= 4


@pytest.mark.parametrize("method", METHODS)
def test_long_runs_and_copies_take_few_bytes(method):
    assert len(round_trip(b"A" * 100_000, method=method)) < 150
    assert len(round_trip(b"AT" * 50_000, method=method)) < 150
    once = random_bases(30_000)
    assert len(round_trip(once * 2, method=method)) < 1.4 * len(round_trip(once, method=method))


def test_a_block_cannot_pass_the_limit_of_a_grammar():
    with pytest.raises(ValueError, match="block_size must be at most 67108864"):
        dnacomp.compress(LAMBDA, method="gtac", block_size=1 << 27)


@pytest.mark.parametrize(
    ("method", "stream", "digest"),
    [
        ("sequitur", "lz77", "85094769b8403cdc"),
        ("sequitur", "marker", "caccb5789aea0fe7"),
        ("gtac", "simple", "6eb5fe6879751537"),
    ],
)
def test_payloads_are_the_same_everywhere(method, stream, digest):
    found = dnacomp.grammar(LAMBDA, method, prune=True, stream=stream)
    payload = found._native.encode(stream, dnacomp._native.Monitor())
    assert hashlib.sha256(payload).hexdigest()[:16] == digest


@pytest.mark.parametrize("name", TABLE_1)
def test_grammars_are_within_3_percent_of_table_1(name):
    path, measured = corpus_file(f"classic/{name}"), []
    for complements in (False, True):
        found = dnacomp.grammar(path, reverse_complements=complements).statistics
        measured += found.productions, found.rhs_length
    assert measured == pytest.approx(TABLE_1[name], rel=0.03)


@pytest.mark.parametrize("name", TABLES_6_AND_7)
def test_archives_are_within_0_03_bits_of_tables_6_and_7(name):
    data = corpus_file(f"classic/{name}").read_bytes()
    variants = itertools.product((False, True), (False, True), ("marker", "lz77"))
    for (prune, kieffer_yang, stream), bits in zip(variants, TABLES_6_AND_7[name], strict=True):
        options = {"prune": prune, "kieffer_yang": kieffer_yang, "stream": stream}
        found = dnacomp.info(round_trip(data, method="sequitur", **options))
        assert found.bits_per_base == pytest.approx(bits, abs=0.03), options
