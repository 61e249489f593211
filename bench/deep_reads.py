"""Deep and paired reads beside SPRING, fqxv and gzip: `bench/run deep_reads [PART ...]`.

Times are of whole commands, from files to files, on as many cores as they have threads. Peers are
commands on PATH. `ecoli40`, `chrx15` and the hard runs are simulated, so judge only their bases and
their speed. A simulated run that is missing from the folder of inputs is written there.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path

from .inputs import data_folder, input_path
from .read_tools import Result, Tool, dnacomp, earlier_dnacomp, fqxv, gzip, measure, spring

_HARD_RUNS = "plain errors adapters trimmed duplicates amplicons rna mixture no-overlap"
_COLUMNS = "Tool", "Bytes", "Of which bases", "In, s", "Out, s", "In, MB", "Out, MB", "Exact"


class Report:
    """Each public method is a part."""

    def __init__(self, earlier: str, with_peers: bool) -> None:
        self._earlier = earlier
        self._with_peers = with_peers

    def pairs(self) -> None:
        """A real pair of files, and E. coli at 40x."""
        for name in ("hiseq", "ecoli40"):
            self.compare(name, _pair(name), [*fqxv(), *self._release()])

    def large(self) -> None:
        """70 Mb of a human chromosome at 15x, which takes SPRING minutes."""
        self.compare("chrx15", _pair("chrx15"), [])

    def memory(self) -> None:
        """What less memory costs. 512M is to chrx15 what the default is to a human genome."""
        tools = [dnacomp(5, 2, f"--memory={size}") for size in ("512M", "256M")]
        _table("chrx15 with less memory", _pair("chrx15"), tools)

    def singles(self) -> None:
        """Real single files."""
        for name in ("illumina", "srr059298", "nanopore", "pacbio"):
            peers = [*self._release(), *spring(), *fqxv(), *gzip()] if self._with_peers else []
            _table(name, [input_path(name)], [dnacomp(5), dnacomp(6), *peers])

    def levels(self) -> None:
        """Every level on the real pair, and the fastest and the smallest on E. coli."""
        _table("hiseq by level", _pair("hiseq"), map(dnacomp, range(1, 10)))
        _table("ecoli40 by level", _pair("ecoli40"), map(dnacomp, (4, 6, 9)))
        both = ((dnacomp(level), *self._release(level)) for level in (1, 2, 3))
        _table("ecoli40, first file", _pair("ecoli40")[:1], (t for tools in both for t in tools))

    def reference(self) -> None:
        """E. coli placed on its genome."""
        _table("ecoli40", _pair("ecoli40"), [dnacomp(reference=input_path("ecoli").resolve())])

    def coverage(self) -> None:
        """Time and memory at a quarter of the coverage, and at all of it."""
        files = _pair("ecoli40")
        with tempfile.TemporaryDirectory() as folder:
            quarters = [_first_quarter(file, Path(folder)) for file in files]
            (low,) = _table("E. coli at 10x", quarters, [dnacomp()])
        (high,) = _table("E. coli at 40x", files, [dnacomp()])
        print(f"\nFour times the coverage takes {_speeds(low, high)} times as long.")

    def layouts(self) -> None:
        """E. coli at 40x as one pair, cut into lanes and chunks, and taken for many samples."""
        pair = _pair("ecoli40")
        (whole,) = _table("ecoli40", pair, [dnacomp()])
        cuts = {"4 lanes": "s_L00{}_R{}.fq", "40 chunks": "s_chunk{}_R{}.fq"}
        for title, pattern in cuts.items():
            with tempfile.TemporaryDirectory() as folder:
                files = _cut(pair, int(title.split()[0]), Path(folder, pattern))
                (result,) = _table(title, files, [dnacomp()])
            print(f"\n{result.size / whole.size:.4f} times the size of the one pair.")
        with tempfile.TemporaryDirectory() as folder:
            files = _cut(pair, 96, Path(folder, "s{}_R{}.fq"))
            (few,), (many,) = (
                _table(f"{n} samples", files[: 2 * n], [dnacomp()]) for n in (24, 96)
            )
        print(f"\nFour times the samples take {_speeds(few, many)} times as long.")

    def hard(self) -> None:
        """Runs that are less kind than even coverage with few errors."""
        for name in _HARD_RUNS.split():
            peers = [*spring(), *self._release()] if self._with_peers else []
            _table(f"{name}, simulated", _pair(f"hard-{name}"), [dnacomp(), *peers])

    def compare(self, title: str, files: Sequence[Path], more: Sequence[Tool]) -> None:
        peers = [*spring(), *gzip(), *more] if self._with_peers else []
        ours, *others = _table(title, files, [dnacomp(), dnacomp(threads=1), *peers])
        print(f"\nThe speed of {ours.label}, over that of:\n")
        for other in others:
            print(f"- {other.label}: {_speeds(ours, other)}")

    def _release(self, level: int = 5) -> list[Tool]:
        return earlier_dnacomp(self._earlier, level)


def _table(title: str, files: Sequence[Path], tools: Iterable[Tool]) -> list[Result]:
    print(f"\n### {title}: {sum(file.stat().st_size for file in files):,} bytes\n")
    _row(_COLUMNS)
    _row(["---", *["---:"] * (len(_COLUMNS) - 1)])
    results = []
    for tool in tools:
        try:
            results.append(result := measure(tool, files))
        except RuntimeError as error:
            if str(error).startswith(sys.executable):
                raise
            # A peer that crashes does not end the report.
            _row([" ".join(str(error).split())[:100]])
            continue
        usages = result.compress, result.decompress
        _row(
            [
                result.label,
                f"{result.size:,}",
                "" if result.bases_size is None else f"{result.bases_size:,}",
                *(f"{usage.seconds:.2f}" for usage in usages),
                *(f"{usage.peak_bytes / 1e6:,.0f}" for usage in usages),
                "yes" if result.is_exact else "no",
            ]
        )
    return results


def _cut(pair: Sequence[Path], count: int, pattern: Path) -> list[Path]:
    """The pair in `count` parts. `pattern` takes the numbers of the part and of the mate."""
    paths = [[Path(str(pattern).format(n + 1, mate)) for mate in (1, 2)] for n in range(count)]
    for mate, file in enumerate(pair):
        with file.open("rb") as lines:
            reads = sum(1 for _ in lines) // 4
            lines.seek(0)
            for part in paths:
                with part[mate].open("wb") as output:
                    output.writelines(islice(lines, 4 * -(-reads // count)))
    return [path for part in paths for path in part]


def _row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _speeds(ours: Result, other: Result) -> str:
    compress = other.compress.seconds / ours.compress.seconds
    return f"{compress:.2f} (in) and {other.decompress.seconds / ours.decompress.seconds:.2f} (out)"


def _pair(name: str) -> list[Path]:
    if name == "hiseq":
        return [input_path("hiseq_1"), input_path("hiseq_2")]
    files = [data_folder() / f"{name}_{mate}.fq" for mate in (1, 2)]
    if not all(file.exists() for file in files):
        # In another process, since a child's peak includes this one's size.
        with ProcessPoolExecutor(1) as executor:
            executor.submit(_simulate, name, files).result()
    return files


def _simulate(name: str, files: Sequence[Path]) -> None:
    from .simulate import RUNS, write

    write(RUNS[name](), files)


def _first_quarter(file: Path, folder: Path) -> Path:
    with file.open("rb") as lines, (folder / file.name).open("wb") as out:
        records = sum(1 for _ in lines) // 4
        lines.seek(0)
        out.writelines(islice(lines, records // 4 * 4))
    return folder / file.name


def main() -> None:
    names = "pairs", "singles", "levels", "reference", "coverage", "hard", "large", "memory"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)}")
    parser.add_argument("--files", nargs="+", type=Path, help="a run of your own: one file or two")
    parser.add_argument("--earlier", default="dnacomp-release", help="an earlier dnacomp's command")
    parser.add_argument("--no-peers", action="store_true", help="measure dnacomp alone")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(names):
        parser.error(f"the parts are {', '.join(names)}; not {', '.join(sorted(unknown))}")
    report = Report(arguments.earlier, not arguments.no_peers)
    if arguments.files:
        report.compare(arguments.files[0].name, arguments.files, fqxv())
    for name in arguments.parts or (() if arguments.files else names):
        part: Callable[[], None] = getattr(report, name)
        part()


if __name__ == "__main__":
    main()
