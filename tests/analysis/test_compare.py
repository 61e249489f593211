import gzip
import json
import lzma
from xml.etree import ElementTree

from helpers.sequences import fasta, genome

import dnacomp
from dnacomp._analysis.compare import Contender, trial
from dnacomp._methods import METHOD_NAMES

TEXT = fasta(genome(3000) + b"N" * 100)


def test_every_method_gets_the_content_and_reports_its_real_size(cli, tmp_path):
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(TEXT))
    report = json.loads(cli("compare", "a.fa.gz", "--json").stdout)
    assert (report["size"], report["bases"]) == (len(TEXT), 3000)
    rows = {(row["method"], row["level"]): row for row in report["results"]}
    assert {method for method, _ in rows} == {*METHOD_NAMES, "gzip", "bzip2", "xz", "zstd"}
    assert all(row["verified"] for row in rows.values())
    assert rows["xz", 9]["size"] == len(lzma.compress(TEXT, preset=9))
    assert rows["mix", 7]["bits_per_base"] == 8 * len(dnacomp.compress(TEXT, 7)) / 3000


def test_the_table_and_the_chart_show_the_chosen_methods(cli, tmp_path):
    done = cli("compare", "--methods", "pack,gzip", "--plot", "c.svg", stdin=TEXT)
    _, _, ours, theirs = (line.split() for line in done.stdout.decode().splitlines())
    assert (ours[:3], ours[-1]) == (
        ["pack", "-1", f"{len(dnacomp.compress(TEXT, 1)):,}"],
        "verified",
    )
    assert theirs[:2] == ["gzip", "-6"]
    assert {"pack -1", "gzip -6"} <= set(ElementTree.parse(tmp_path / "c.svg").getroot().itertext())


def test_the_default_has_one_marked_row(cli):
    rows = cli("compare", "--methods", "copy", stdin=TEXT).stdout.decode().splitlines()
    marked = [row.split()[:4] for row in rows if "default" in row]
    assert marked == [["copy", "-5", "(default)", f"{len(dnacomp.compress(TEXT)):,}"]]


def test_a_lossy_method_is_not_verified():
    assert not trial(Contender("lossy", None, bytes.lower, bytes), TEXT, 3000).verified


def test_protein_is_refused(cli):
    assert b"protein" in cli("compare", stdin=b">p\nMKFLIPEQ\n", status=1).stderr
