import math
import random
from collections import Counter

import pytest
from helpers.paper_payloads import coded
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._analysis.repeats import Segment, merged
from dnacomp._methods.mj import _parse_header
from dnacomp._varint import Cursor

# The paper's Figure 2: bases 23937 to 24064 of GenBank K03021.
FIXED = (
    "G-A-T-A-G-A-T-T-G-A-T-A-G-A-TGATAGATGATAG-G-T-GATAGATT-A-G-A-T-A-A-ATAGATGATA-C-A-T-A-C-"
    "ATGATAGAT-A-G-A-T-GATAAATAGA-C-G-G-T-A-G-A-T-G-G-A-T-G-A-C-A-G-A-T-A-G-A-C-"
    "AGATGATAGGTGATAGAT-A-G-A-T-G-A"
)
COMMON_END = (
    "-G-TGATAGAT-T-A-G-A-T-A-A-ATAGATGATA-C-A-T-A-C-ATGATAGAT-A-G-A-T-GATAAATAGA-C-G-G-T-A-G-A-T-"
    "G-G-A-T-G-A-C-AGATAGA-C-AGATGATAGGTGATAGAT-AGATGA"
)
GREEDY = "G-A-T-A-G-A-T-T-GATAGAT-GATAGATGATAG" + COMMON_END
OPTIMAL = "G-A-T-A-G-A-T-T-GATAGA-TGATAGATGATAG" + COMMON_END
WINDOW = FIXED.replace("-", "")


def spans(found):
    return [(one.record, one.start, one.end) for one in found]


@pytest.mark.parametrize(
    ("scoring", "bits", "parse"),
    [
        ("fixed", 237.25, FIXED),
        ("recosted", 256 - 33.53, FIXED),
        ("greedy", 216.37, GREEDY),
        ("optimal", 216.29, OPTIMAL),
    ],
)
def test_figure_2_and_its_row_of_table_2(scoring, bits, parse):
    (window,) = dnacomp.repeats(WINDOW, scoring=scoring).windows
    assert window.parse == parse
    assert window.bits == pytest.approx(bits, abs=0.005)
    assert window.saving == pytest.approx(256 - bits, abs=0.005)


def test_only_efficient_pointers_find_figure_2_in_a_sequence_as_long_as_the_papers():
    text = random_bases(23936) + WINDOW.encode() + random_bases(36594 - 24064, 1)
    found = dnacomp.repeats(text)
    assert found.threshold == 7 + math.log2(36594)
    assert spans(found.windows) == [(None, 23936, 24064)]
    assert dnacomp.repeats(text, scoring="fixed").windows == []


def test_the_windows_of_table_2_merge_into_the_papers_segments():
    starts = [7105, 7169, 16833, 16897, 17025, 17089, *range(23873, 24386, 64)]
    windows = [Segment(record=None, start=at - 1, end=at + 127, saving=30) for at in starts]
    segments = [(one.start + 1, one.end) for one in merged(windows)]
    assert segments == [(7105, 7296), (16833, 17216), (23873, 24512)]
    assert [one.saving for one in merged(windows)] == [30, 60, 150]
    touching = [windows[3], windows[4]]
    assert spans(merged(touching)) == [(None, 16896, 17152)]


def test_the_last_pointer_of_the_papers_short_example_does_not_pay():
    (window,) = dnacomp.repeats("TGTACGTACCGT", threshold=-math.inf).windows
    assert window.parse == "T-G-T-A-C-GTAC-C-G-T"


def test_coordinates_are_those_of_the_record():
    first = b"N" * 1000 + b"ca" * 150 + b"NR-" + random_bases(640) + b"N" + b"GGU" * 20
    found = dnacomp.repeats(fasta(first, b"x y") + fasta(b"T" * 128, b"x") + fasta(b"", b"z"))
    assert spans(found.segments) == [("x", 1000, 1300), ("x", 1944, 2004), ("x", 0, 128)]
    assert [one.start for one in found.windows] == [1000, 1064, 1128, 1192, 1944, 0]
    assert found.windows[4].parse == "G-G-T-" + "GGT" * 19


@pytest.mark.parametrize(("window", "overlap"), [(128, 64), (50, 0), (10, 9), (5000, 1)])
def test_windows_step_evenly_and_cover_every_base(window, overlap):
    text = random_bases(1001)
    found = dnacomp.repeats(text, window, overlap, threshold=-math.inf)
    assert spans(found.segments) == [(None, 0, 1001)]
    for number, one in enumerate(found.windows):
        assert one.start == number * (window - overlap)
        assert one.parse.replace("-", "").encode() == text[one.start :][:window]


@pytest.mark.parametrize(
    "argument",
    [{"window": 1}, {"overlap": 128}, {"overlap": -1}, {"scoring": "x"}, {"threshold": math.nan}],
)
def test_repeats_refuses_a_bad_argument_by_name(argument):
    with pytest.raises(ValueError, match=next(iter(argument))):
        dnacomp.repeats(WINDOW, **argument)


def with_tandem_repeats(seed):
    rng = random.Random(seed)
    pieces = (bytes(rng.choices(b"AACGTT", k=rng.randint(2, 40))) for _ in range(60))
    return b"".join(piece * rng.choice([1, 1, 1, 8]) for piece in pieces)


class Section5:
    """The length of a greedy encoding, straight from the paper's description."""

    def __init__(self, text, compressor, max_order=0, pointer_order=0):
        self.text, self.adapts, self.pointer_order = b"A" * 9 + text, compressor > 1, pointer_order
        self.counts, self.pointers, self.tokens = Counter(), 0, 0
        self.bits = self.pointer_windows = 0
        for number, start in enumerate(range(9, len(self.text), 128)):
            places = range(start, min(start + 128, len(self.text)))
            chance = (self.pointer_windows + 1) / (number + 2)
            plain = min(
                sum(self.base(at, order) for at in places) for order in range(max_order + 1)
            )
            plain += math.log2((max_order + 1) / (1 - chance))
            parsed, literals, pointers = self.parse(places)
            if parsed - math.log2(chance) < plain:
                plain, places = parsed - math.log2(chance), literals
                self.pointer_windows += 1
                self.pointers += pointers
                self.tokens += pointers + len(literals)
            self.bits += plain
            if self.adapts:
                self.counts.update(self.text[at - k : at + 1] for at in places for k in range(9))

    def base(self, at, order):
        context = self.text[at - order : at]
        total = sum(self.counts[context + bytes([base])] for base in b"ACGT")
        return -math.log2((self.counts[self.text[at - order : at + 1]] + 1) / (total + 4))

    def parse(self, places):
        chance = (self.pointers + 1) / (self.tokens + 2) if self.adapts else 1 / 5
        window, n = self.text[places.start : places.stop], len(places)
        best = {n: (0, [], 0)}
        for k in reversed(range(n)):
            bits, literals, pointers = best[k + 1]
            bits += self.base(places[k], self.pointer_order) - math.log2(1 - chance)
            best[k] = bits, [places[k], *literals], pointers
            ends = (end for end in range(n, k, -1) if window.find(window[k:end]) < k)
            if end := next(ends, 0):
                bits, literals, pointers = best[end]
                best[k] = min(
                    best[k], (bits + math.log2(k * (n - k) / chance), literals, pointers + 1)
                )
        return best[0]


@pytest.mark.parametrize(
    "options",
    [
        {"compressor": 1},
        {"compressor": 2},
        {"compressor": 3, "max_order": 5},
        {"compressor": 3, "max_order": 1, "pointer_order": 2},
    ],
)
def test_the_compressors_take_the_bits_that_section_5_describes(options):
    text = with_tandem_repeats(1)
    cursor = Cursor(memoryview(coded(text, "mj", **options)[1]))
    _, pointer_windows = _parse_header(cursor)
    expected = Section5(text, **options)
    assert 5 < pointer_windows == expected.pointer_windows < len(text) // 128
    assert 8 * len(cursor.rest()) == pytest.approx(expected.bits, abs=12)


def test_the_default_is_the_third_compressor_as_the_paper_ran_it():
    text = with_tandem_repeats(2)
    papers = {"compressor": 3, "scoring": "greedy", "window": 128, "max_order": 5}
    assert coded(text, "mj") == coded(text, "mj", pointer_order=0, **papers)


def test_better_scorings_give_shorter_payloads():
    text = WINDOW.encode() * 200
    scorings = ("fixed", "recosted", "greedy", "optimal")
    sizes = [len(coded(text, "mj", compressor=1, scoring=one)[1]) for one in scorings]
    assert sizes[0] > sizes[1] > sizes[2] > sizes[3]


def test_geometric_lengths_are_estimated_and_pay_when_runs_are_short():
    text = b"".join(random_bases(20, seed) * 2 for seed in range(500))
    codec, payload = coded(text, "mj", window=4000, geometric_lengths=True)
    assert len(payload) < 0.97 * len(coded(text, "mj", window=4000)[1])
    details = codec.describe(memoryview(payload), len(text), 0).details
    assert details["mean_run_length"] == pytest.approx(20, abs=1.5)
