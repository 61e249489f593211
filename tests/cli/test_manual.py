"""The shell recipes of the README and the manual run as they are printed."""

import gzip
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.collection_samples import collect, write_files
from helpers.fastq_samples import fastq
from helpers.sequences import fasta, mutated, random_bases

from dnacomp._mount.session import load_fuse

pytestmark = pytest.mark.usefixtures("in_tmp_path")

ROOT = Path(__file__).parents[2]
# These need a cluster or take minutes: installing, fuzzing and benchmarks.
NOT_RUN = re.compile(r"tcp://HOST|tests/run|apt-get |cargo |bench/run")
TOOLS = ("bash", "bwa", "samtools", "tabix")
RECIPES = {
    f"{page.stem}-{number}": recipe
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, recipe in enumerate(re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text()))
    # The blocks of that page follow from one another, so tests/exact runs them.
    if not NOT_RUN.search(recipe) and page.stem != "deliveries"
}
BASES = random_bases(6000)
PAIRS = 50


def lay_out(recipe):
    """Writes the files that the recipes speak of."""
    genome = fasta(BASES, b"chr1") + fasta(random_bases(500, 1), b"chrM")
    strains = [fasta(mutated(BASES, 0.01, seed), b"contig1") for seed in range(3)]
    starts = range(0, 100 * PAIRS, 100)
    other_strand = BASES.translate(bytes.maketrans(b"ACGT", b"TGCA"))
    reads = {
        "I1": [b"ACGTTGCA"] * PAIRS,
        "R1": [BASES[start : start + 100] for start in starts],
        "R2": [other_strand[start + 200 + start % 17 :][:100][::-1] for start in starts],
    }
    packed = {
        f"{kind}.fq": fastq(
            (b"A:1:F:1:1:%d" % n, one, b"F" * len(one)) for n, one in enumerate(own)
        )
        for kind, own in reads.items()
    }
    packed |= {"reads.fq": packed["R1.fq"], "genome.fa": genome, "type-strain.fa": genome}
    assemblies = {"strain1.fa": strains[0], "draft_1.fa": strains[1]}
    (packed if "strain7.fa.gz" in recipe else assemblies)["strain7.fa"] = strains[2]
    write_files({f"{name}.gz": gzip.compress(text) for name, text in packed.items()})
    write_files(assemblies, "assemblies")
    write_files(dict(zip(("a.fa", "b.fa", "strain.fa"), strains, strict=True)))
    annotation = b"chr1\tx\tCDS\t1\t900\t.\t-\t0\tID=a\n"
    write_files({"genome.fa": genome, "strains.fa": genome, "genome.gff3": annotation})
    if "create set.dnac" not in recipe:
        collect(assemblies, level=1)
    if "bwa " in recipe:
        subprocess.run(["bwa", "index", "genome.fa"], check=True, capture_output=True)


def output_of(recipe):
    for tool in TOOLS:
        if tool in ("bash", *recipe.split()) and shutil.which(tool) is None:
            pytest.skip(f"needs {tool}")
    if "dnacomp mount" in recipe:
        try:
            load_fuse()
        except ValueError as error:
            pytest.skip(str(error))
    lay_out(recipe)
    # A reader that stops early, as `head` does, ends the command by SIGPIPE.
    script = 'dnacomp() { "$PYTHON" -m dnacomp "$@" || [ $? = 141 ]; }\nset -e -o pipefail\n'
    # `set -e` alone would let the first command of `a && b` fail.
    script += recipe.replace(" && ", "; ")
    environment = os.environ | {"PYTHON": sys.executable}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


@pytest.mark.parametrize("name", [name for name in RECIPES if "bwa " not in RECIPES[name]])
def test_a_recipe_runs(name):
    output_of(RECIPES[name])


def test_the_aligner_gets_proper_pairs_though_index_reads_are_present():
    recipes = [recipe for recipe in RECIPES.values() if "bwa " in recipe]
    assert any("I1.fq" in recipe for recipe in recipes)
    for number, recipe in enumerate(recipes):
        os.mkdir(folder := Path.cwd() / str(number))
        os.chdir(folder)
        rows = [line.split(b"\t") for line in output_of(recipe).splitlines() if line[:1] != b"@"]
        is_proper_pair = [int(row[1]) & 2 == 2 for row in rows]
        assert is_proper_pair == [True] * 2 * PAIRS
