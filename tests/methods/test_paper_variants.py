"""What holds for every variant of fcm, mj and sbvrl."""

import zlib

import pytest
from helpers.paper_payloads import coded, refusals_of_damage
from helpers.sequences import LAMBDA, LAMBDA_PATH, arbitrary_bytes, fasta_like, genome

import dnacomp

VARIANTS = [
    ("fcm", {}),
    ("fcm", {"deltas": 0.5, "codon": True, "competition_block": 7}),
    ("fcm", {"orders": 0, "deltas": 100, "competition_block": 65536}),
    ("fcm", {"orders": (1, 9, 12, 18), "deltas": 1e-6, "competition_block": 1}),
    ("fcm", {"orders": (2, 16), "inverted_repeats": False}),
    *(
        ("mj", {"compressor": compressor, "scoring": scoring})
        for compressor in (1, 2, 3)
        for scoring in ("fixed", "recosted", "greedy", "optimal")
    ),
    ("mj", {"geometric_lengths": True}),
    ("mj", {"geometric_lengths": True, "compressor": 1, "scoring": "optimal", "window": 2}),
    ("mj", {"window": 65536, "max_order": 1, "pointer_order": 7}),
    *(
        ("sbvrl", {"code": code, "lz77": lz77})
        for code in (None, 1, 2, 3, 4)
        for lz77 in (False, True)
    ),
]
REPETITIVE = genome(900) + b"CAG" * 99 + b"T" * 300 + genome(501, 1)


@pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)
def test_any_bytes_round_trip(method, options):
    inputs = [
        b"",
        b">",
        b"A",
        REPETITIVE,
        *map(arbitrary_bytes, range(6)),
        *map(fasta_like, range(4)),
    ]
    for data in inputs:
        assert dnacomp.decompress(dnacomp.compress(data, method=method, **options)) == data
        coded(data, method, **options)


@pytest.mark.parametrize(("method", "options"), VARIANTS[1::3], ids=str)
def test_damaged_payloads_are_refused_or_decode_to_their_size(method, options):
    assert refusals_of_damage(REPETITIVE, method, **options) > 10


@pytest.mark.parametrize(
    ("method", "options", "crc"),
    [
        ("fcm", {}, 0xF1CC8DE5),
        ("fcm", {"orders": (2, 9, 16), "codon": True}, 0xBBBDB122),
        ("mj", {"compressor": 1, "scoring": "fixed"}, 0x7FB8879E),
        ("mj", {"geometric_lengths": True}, 0xAEAF53FC),
        ("mj", {}, 0x03FF37B7),
        ("sbvrl", {"lz77": False}, 0x7E35BFCA),
    ],
)
def test_payload_bytes_do_not_change(method, options, crc):
    assert zlib.crc32(coded(REPETITIVE + LAMBDA, method, **options)[1]) == crc


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("fcm", {"orders": (3, 19)}),
        ("fcm", {"orders": range(17)}),
        ("fcm", {"orders": ()}),
        ("fcm", {"deltas": 0}),
        ("fcm", {"deltas": (1, 1, 1)}),
        ("fcm", {"deltas": (1, 1), "orders": (1, 2, 3)}),
        ("fcm", {"competition_block": 0}),
        ("fcm", {"scoring": "greedy"}),
        ("mj", {"compressor": 4}),
        ("mj", {"scoring": "lazy"}),
        ("mj", {"window": 65537}),
        ("mj", {"max_order": 11}),
        ("mj", {"pointer_order": 1, "compressor": 2}),
        ("mj", {"geometric_lengths": True, "scoring": "fixed"}),
        ("mj", {"lz77": False}),
        ("sbvrl", {"code": 0}),
        ("sbvrl", {"orders": 3}),
        ("auto", {"codon": True}),
    ],
    ids=str,
)
def test_a_bad_option_is_refused_by_name(method, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        dnacomp.compress(b"", method=method, **options)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("fcm --orders 4 --competition-block 50", {"orders": 4, "competition_block": 50}),
        ("mj --window 64 --geometric-lengths", {"window": 64, "geometric_lengths": True}),
        ("sbvrl --code 3 --no-lz77", {"code": 3, "lz77": False}),
    ],
)
def test_flags_give_the_bytes_of_keywords(cli, flags, options):
    archive = cli("compress", "-c", LAMBDA_PATH, "--method", *flags.split()).stdout
    assert archive == dnacomp.compress(LAMBDA, method=flags.split()[0], **options)


def test_a_flag_of_another_method_is_a_usage_error(cli):
    done = cli("compress", "-c", LAMBDA_PATH, "--method", "mj", "--orders", "3", status=2)
    assert b"'orders' is for method 'fcm'" in done.stderr
