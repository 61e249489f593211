"""Sequitur and GTAC beside their papers' tables, and their speed, memory and scaling."""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import dnacomp

from .inputs import corpus, input_path
from .measure import run_measured

# The tables of "Grammar-based Compression of DNA Sequences". Tables 1 and 5 give productions,
# right-hand-side length, longest repeat and most repeats for each of these grammars.
GRAMMARS: dict[str, dict[str, Any]] = {
    "Sequitur": {"reverse_complements": False},
    "DNASequitur": {},
    "pruned": {"prune": True},
}
TABLES_1_AND_5 = {
    "humdyst": ((1308, 10413, 16, 104), (1163, 10099, 19, 138), (623, 10314, 19, 219)),
    "humghcs": ((2288, 13270, 225, 113), (2200, 13111, 346, 174), (1713, 13342, 346, 209)),
    "mtpacga": ((2795, 23373, 114, 183), (2616, 22910, 115, 195), (1673, 23358, 115, 264)),
    "chmpxx": ((3077, 27153, 21, 185), (2985, 26843, 28, 250), (1677, 27554, 28, 393)),
    "vaccg": ((4480, 41303, 560, 238), (4373, 40654, 560, 287), (1452, 42887, 420, 585)),
}
# Tables 6 and 7 give bits per base for each of these.
VARIANTS: dict[str, dict[str, Any]] = {
    "Sequitur": {"reverse_complements": False, "prune": False},
    "M": {"stream": "marker", "prune": False},
    "L": {"prune": False},
    "M+KY": {"stream": "marker", "kieffer_yang": True, "prune": False},
    "L+KY": {"kieffer_yang": True, "prune": False},
    "M+Cost": {"stream": "marker"},
    "L+Cost": {},
    "M+KY+Cost": {"stream": "marker", "kieffer_yang": True},
    "L+KY+Cost": {"kieffer_yang": True},
}
TABLES_6_AND_7 = {
    "chmpxx": (2.13, 2.07, 2.07, 2.08, 2.08, 2.05, 2.02, 2.07, 2.05),
    "chntxx": (2.24, 2.17, 2.17, 2.19, 2.19, 2.15, 2.12, 2.19, 2.17),
    "hehcmv": (2.22, 2.18, 2.17, 2.21, 2.21, 2.13, 2.12, 2.20, 2.18),
    "humdyst": (2.34, 2.20, 2.20, 2.20, 2.19, 2.18, 2.16, 2.17, 2.16),
    "humghcs": (1.86, 1.74, 1.77, 1.79, 1.82, 1.76, 1.75, 1.81, 1.81),
    "humhbb": (2.20, 2.11, 2.11, 2.14, 2.14, 2.06, 2.05, 2.12, 2.10),
    "humhdab": (2.26, 2.15, 2.15, 2.17, 2.18, 2.14, 2.12, 2.18, 2.16),
    "humprtb": (2.22, 2.16, 2.16, 2.17, 2.17, 2.15, 2.14, 2.17, 2.15),
    "mpomtcg": (2.21, 2.16, 2.16, 2.22, 2.22, 2.14, 2.12, 2.22, 2.20),
    "mtpacga": (2.16, 2.10, 2.10, 2.09, 2.08, 2.08, 2.06, 2.07, 2.06),
    "vaccg": (2.11, 2.06, 2.06, 2.08, 2.08, 2.02, 2.01, 2.07, 2.05),
    "scchriii": (2.17, 2.12, 2.11, 2.14, 2.14, 2.09, 2.08, 2.12, 2.11),
}
# Table 2 of "Estimating DNA Sequence Entropy".
GTAC_ESTIMATES = {
    "chmpxx": 1.58,
    "chntxx": 1.53,
    "hehcmv": 1.74,
    "humdyst": 1.81,
    "humghcs": 1.10,
    "humhbb": 1.73,
    "humhdab": 1.70,
    "humprtb": 1.72,
    "mpomtcg": 1.78,
    "mtpacga": 1.74,
    "vaccg": 1.67,
    "scchriii": 1.82,
}

_METHODS = ("sequitur", "gtac")


def report() -> None:
    report_tables()
    report_speed()
    report_scaling()


def report_tables() -> None:
    files = {path.name: path.read_bytes() for path in corpus("classic") + corpus("yeast")}
    files = {name: files[name] for name in TABLES_6_AND_7 if name in files}
    if not files:
        print("Set DNACOMP_TEST_DATA to compare sequitur and gtac with their papers.\n")
        return
    _print_table(
        "Grammars, measured (published)",
        ("Sequence", "Grammar", "Productions", "RHS length", "Longest repeat", "Max repeats"),
        (
            (name, label, *_grammar_cells(files[name], options, published))
            for name in TABLES_1_AND_5
            if name in files
            for (label, options), published in zip(
                GRAMMARS.items(), TABLES_1_AND_5[name], strict=True
            )
        ),
    )
    _print_table(
        "sequitur archives in bits per base, measured (published)",
        ("Sequence", *VARIANTS),
        ((name, *_archive_cells(text, TABLES_6_AND_7[name])) for name, text in files.items()),
    )
    _print_table(
        "gtac in bits per base",
        ("Sequence", "Published", "Estimate", "A and R", "One strand", "Archive"),
        ((name, f"{GTAC_ESTIMATES[name]:.2f}", *_gtac_cells(text)) for name, text in files.items()),
    )


def report_speed() -> None:
    ecoli = input_path("ecoli")
    gzip = min(run_measured(["gzip", "-6", "-c", ecoli]).seconds for _ in range(2))
    command = [sys.executable, "-m", "dnacomp"]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "ecoli.dnac")
        for method in _METHODS:
            compress = [*command, "compress", "-c", "--method", method, ecoli]
            packing = run_measured(compress, stdout=archive)
            unpacking = run_measured([*command, "test", archive])
            found = dnacomp.info(archive)
            rows.append(
                (
                    method,
                    f"{found.bits_per_base:.3f}",
                    f"{packing.seconds / gzip:.1f}",
                    f"{unpacking.seconds / gzip:.1f}",
                    f"{packing.peak_bytes / found.bases:.0f}",
                )
            )
    _print_table(
        f"The command on ecoli, on one core; times are multiples of gzip -6 ({gzip:.2f} s)",
        ("Method", "Bits per base", "Compress", "Decompress", "Peak bytes per base"),
        rows,
    )


def report_scaling(methods: Sequence[str] = _METHODS) -> None:
    genome = b"".join(input_path("ecoli").read_bytes().splitlines()[1:])
    shapes = {
        "Genome": lambda count: genome[:count],
        "One base": lambda count: b"A" * count,
        "Genome and its copy": lambda count: genome[: count // 2] * 2,
    }
    rows = []
    for method in methods:
        cells = []
        for shape in shapes.values():
            short = min(_seconds(shape(len(genome) // 10), method) for _ in range(3))
            whole = min(_seconds(shape(len(genome)), method) for _ in range(2))
            cells.append(f"{whole / short:.1f}")
        rows.append((method, *cells))
    _print_table(
        f"Time to compress {len(genome):,} bases over the time for a tenth",
        ("Method", *shapes),
        rows,
    )


def _grammar_cells(text: bytes, options: dict[str, Any], published: Sequence[int]) -> list[str]:
    found = dnacomp.grammar(text, **options).statistics
    measured = (found.productions, found.rhs_length, found.longest_repeat, found.max_repeats)
    return [f"{ours:,} ({theirs:,})" for ours, theirs in zip(measured, published, strict=True)]


def _archive_cells(text: bytes, published: Sequence[float]) -> list[str]:
    return [
        f"{_archive_bits(text, 'sequitur', **options):.3f} ({theirs:.2f})"
        for options, theirs in zip(VARIANTS.values(), published, strict=True)
    ]


def _gtac_cells(text: bytes) -> list[str]:
    measured = (
        dnacomp.entropy(text, "gtac"),
        dnacomp.entropy(text, "gtac", a_and_r_variables=True),
        dnacomp.entropy(text, "gtac", reverse_complements=False),
        _archive_bits(text, "gtac"),
    )
    return [f"{bits:.3f}" for bits in measured]


def _archive_bits(text: bytes, method: str, **options: Any) -> float:
    archive = dnacomp.compress(text, method=method, **options)
    if set(dnacomp.info(archive).methods) != {method}:
        raise RuntimeError(f"the archive is not all {method}'s work")
    return 8 * len(archive) / len(text)


def _seconds(text: bytes, method: str) -> float:
    start = time.perf_counter()
    dnacomp.compress(text, method=method, threads=1)
    return time.perf_counter() - start


def _print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"{title}\n")
    for row in (heads, ["---"] * len(heads), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


if __name__ == "__main__":
    report()
