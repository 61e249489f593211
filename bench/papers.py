"""The papers' methods: measured figures beside the published ones, and speed beside gzip -6."""

from __future__ import annotations

import argparse
import math
import statistics
import sys
from pathlib import Path

import dnacomp
from dnacomp._analysis.sequence import read_bases, read_records
from dnacomp._native import Monitor, sbvrl

from . import papers_grammar
from .inputs import corpus, input_path
from .measure import Usage, run_measured

# Table 3 of Pinho and others: the orders, and bits per base.
FCM_PUBLISHED = {"chrmt.fa": ((5, 9), 1.484), "chr01.fa": ((3, 12), 1.860)}
# Figure 2 of the paper on efficient pointers, and that window's row of its Table 2.
MJ_WINDOW = (
    "GATAGATTGATAGATGATAGATGATAGGTGATAGATTAGATAAATAGATGATACATACATGATA"
    "GATAGATGATAAATAGACGGTAGATGGATGACAGATAGACAGATGATAGGTGATAGATAGATGA"
)
MJ_PUBLISHED = {"fixed": 237.25, "recosted": 256 - 33.53, "greedy": 216.37, "optimal": 216.29}
# Its section 5: the percentage saved on GenBank K03021 by each compressor.
MJ_PUBLISHED_SAVINGS = (0.41, 0.54, 4.3)
# Table 2 of the SBVRLDNAComp paper.
SBVRL_PUBLISHED = {
    "chmpxx": 1.7019,
    "chntxx": 1.7222,
    "hehcmv": 1.7104,
    "humdyst": 1.7079,
    "humghcs": 1.7285,
    "humhdab": 1.7129,
    "humprtb": 1.7009,
    "mpomtcg": 1.7243,
    "mtpacga": 1.7301,
    "vaccg": 1.7104,
}
TIMED = ("fcm --orders 6,12", "fcm", "mj", "sbvrl --no-lz77", "sbvrl")


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}")
    row(*columns)


def row(label: str, *cells: float | str) -> None:
    shown = (f"{cell:.4f}" if isinstance(cell, float) else cell for cell in cells)
    print(f"{label:<20}" + "".join(f"{cell:>13}" for cell in shown), flush=True)


def compressed(text: bytes, method: str, **options: object) -> dnacomp.ArchiveInfo:
    archive = dnacomp.compress(text, method=method, **options)
    found = dnacomp.info(archive)
    if dnacomp.decompress(archive) != text or set(found.methods) != {method}:
        raise SystemExit(f"{method} {options} did not code its input")
    return found


def report_fcm(yeast: list[Path]) -> None:
    columns = ("paper orders", "published", "same orders", "own orders", "own search", "as FASTA")
    heading("fcm: bits per base, whole archive of the bare sequence", "", *columns)
    for path in yeast:
        if path.name in FCM_PUBLISHED:
            orders, published = FCM_PUBLISHED[path.name]
            bare = next(read_records(path)).residues
            searched = compressed(bare, "fcm")
            row(
                path.stem,
                str(list(orders)),
                f"{published:.3f}",
                compressed(bare, "fcm", orders=orders).bits_per_base,
                str(searched.details[0]["orders"]),
                searched.bits_per_base,
                compressed(path.read_bytes(), "fcm").bits_per_base,
            )


def report_mj(classic: list[Path]) -> None:
    heading("mj: bits for the window of Figure 2", "", "published", "measured")
    for scoring, published in MJ_PUBLISHED.items():
        (window,) = dnacomp.repeats(MJ_WINDOW, scoring=scoring, threshold=-math.inf).windows
        row(scoring, f"{published:.2f}", f"{window.bits:.2f}")
    heading("mj: bits per base, whole archive", "", "first", "second", "third", "geometric")
    variants = [{"compressor": 1}, {"compressor": 2}, {}, {"geometric_lengths": True}]
    for path in classic:
        text = path.read_bytes()
        row(path.name, *(compressed(text, "mj", **one).bits_per_base for one in variants))
    row("K03021, published", *(f"{2 - saved / 50:.3f}" for saved in MJ_PUBLISHED_SAVINGS))


def report_sbvrl(classic: list[Path]) -> None:
    columns = ("M1", "M2", "M3", "M4", "archive", "published")
    heading("sbvrl: bits per base of each code, and of the archive after LZ77", "", *columns)
    for path in classic:
        if path.name in SBVRL_PUBLISHED:
            bases = read_bases(path)
            codes = (bits / bases.length for bits in sbvrl.bit_counts(bases, Monitor()))
            whole = compressed(path.read_bytes(), "sbvrl").bits_per_base
            row(path.name, *codes, whole, SBVRL_PUBLISHED[path.name])


def report_sizes() -> None:
    if not corpus("classic"):
        print("DNACOMP_TEST_DATA is not set, so the tables of the papers' sequences are empty.")
    report_fcm(corpus("yeast"))
    report_mj(corpus("classic"))
    report_sbvrl(corpus("classic"))


def run_compress(path: Path, flags: str) -> Usage:
    command = [sys.executable, "-m", "dnacomp", "compress", "-c", path, "--method"]
    return run_measured([*command, *flags.split()])


def report_speed(rounds: int) -> None:
    pfal = input_path("pfal")
    runs: dict[str, list[Usage]] = {name: [] for name in ("gzip -6", *TIMED)}
    for _ in range(rounds):
        runs["gzip -6"].append(run_measured(["gzip", "-6", "-c", pfal]))
        for flags in TIMED:
            runs[flags].append(run_compress(pfal, flags))
    title = f"Compressing pfal on one core: the whole command, median of {rounds}"
    heading(title, "", "seconds", "times gzip", "peak MB")
    seconds = {name: statistics.median(one.seconds for one in runs[name]) for name in runs}
    for name, taken in seconds.items():
        peak = "" if name == "gzip -6" else f"{runs[name][0].peak_bytes / 1e6:.0f}"
        row(name, f"{taken:.2f}", f"{seconds['gzip -6'] / taken:.1f}", peak)


def report_memory() -> None:
    heading("fcm at high orders on one core", "", "orders", "seconds", "peak MB")
    small = Path(__file__).parent.parent / "tests" / "data" / "lambda.fa"
    for path, orders in ((input_path("chrx70"), "5,16"), (small, "5,18")):
        usage = run_compress(path, f"fcm --orders {orders}")
        row(path.stem, orders, f"{usage.seconds:.2f}", f"{usage.peak_bytes / 1e6:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run papers", description=__doc__)
    parts = ("sizes", "speed", "memory", "grammar")
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each timed command")
    arguments = parser.parse_args()
    # Sizes come last, as a child's peak memory starts at this process's.
    if arguments.part in (None, "speed"):
        report_speed(max(1, arguments.rounds))
    if arguments.part in (None, "memory"):
        report_memory()
    if arguments.part in (None, "grammar"):
        papers_grammar.report()
    if arguments.part in (None, "sizes"):
        report_sizes()


if __name__ == "__main__":
    main()
