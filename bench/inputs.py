"""The benchmark inputs, unpacked on first use from Debian's example-data packages."""

from __future__ import annotations

import gzip
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import BinaryIO

# File name: the package, and the gzipped files under its /usr/share/doc that make it up.
_SOURCES = {
    "ecoli.fa": ("ragout-examples", "ragout/examples/E.Coli/references/MG1655-K12.fasta.gz"),
    "hpylori5.fa": ("ragout-examples", "ragout/examples/H.Pylori/references/*.gz"),
    "pfal.fa": ("smalt-examples", "smalt/test/data/genome_1.fa.gz"),
    "chrx70.fa": ("smalt-examples", "smalt/test/data/hs37chrXtrunc.fa.gz"),
    "contigs.fa": ("smalt-examples", "smalt/test/data/contigs.fa.gz"),
    "hairpin.fa": ("seqkit-examples", "seqkit-examples/tests/hairpin.fa.gz"),
    "illumina.fq": ("seqkit-examples", "seqkit-examples/tests/Illimina1.8.fq.gz"),
    "nanopore.fq": ("seqkit-examples", "seqkit-examples/tests/pcs109_5k.fq.gz"),
    "srr059298.fq": ("gasic-examples", "gasic/examples/reads/SRR059298_subset.fastq.gz"),
    "hiseq_1.fq": ("seqprep-data", "seqprep/examples/data/multiplex_bad_contam_1.fq.gz"),
    "hiseq_2.fq": ("seqprep-data", "seqprep/examples/data/multiplex_bad_contam_2.fq.gz"),
    "pacbio.fq": ("wtdbg2-examples", "wtdbg2-examples/selfSampleData.tar.gz"),
}
_MEMBERS_OF_TARS = {"pacbio.fq": "selfSampleData/pacbio_filtered.fastq"}
# File name: the package, its gzipped BAM file, and the tags to keep. Reads without tags are
# aligned, and are shuffled so that their order says nothing of their place.
_DROPSEQ = "drop-seq/examples/org/broadinstitute/dropseq"
_BAM_SOURCES = {
    "sirv.fq": ("pinfish-examples", "pinfish-examples/sirv_e0_sorted.bam.gz", ""),
    "dropseq.fq": ("drop-seq-testdata", f"{_DROPSEQ}/utils/human_mouse_smaller.bam.gz", ""),
    "tags10x.fq": ("drop-seq-testdata", f"{_DROPSEQ}/sbarro/10_cells.bam.gz", "XC,XM"),
}
NAMES = {Path(file).stem: file for file in (*_SOURCES, *_BAM_SOURCES)}


def data_folder() -> Path:
    """`$DNACOMP_BENCH_DATA`, or a folder in the user's cache."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("DNACOMP_BENCH_DATA") or cache / "dnacomp-data")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def input_path(name: str) -> Path:
    """An input such as "pfal", kept in the `data_folder`."""
    folder = data_folder()
    path = folder / NAMES[name]
    if not path.exists():
        _unpack((_SOURCES.get(path.name) or _BAM_SOURCES[path.name])[0], folder)
    return path


def corpus(name: str) -> list[Path]:
    """The files of a small corpus, "classic" or "yeast", under `$DNACOMP_TEST_DATA`, if any."""
    root = os.environ.get("DNACOMP_TEST_DATA")
    return sorted(Path(root, name).glob("*")) if root else []


def _unpack(package: str, folder: Path) -> None:
    if not shutil.which("apt-get"):
        raise SystemExit(f"The inputs come from Debian's {package}; put them in {folder}.")
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        if subprocess.run(["apt-get", "download", "-qq", package], cwd=scratch).returncode:
            raise SystemExit(f"Could not download {package}; run 'apt-get update' first.")
        subprocess.run(["dpkg", "-x", next(scratch.glob("*.deb")), scratch], check=True)
        for file, (owner, pattern) in _SOURCES.items():
            if owner == package:
                with (scratch / file).open("wb") as out:
                    for part in sorted((scratch / "usr/share/doc").glob(pattern)):
                        _copy(part, _MEMBERS_OF_TARS.get(file), out)
                (scratch / file).replace(folder / file)
        for file, (owner, bam, tags) in _BAM_SOURCES.items():
            if owner == package:
                _convert(scratch / "usr/share/doc" / bam, tags, scratch / file)
                (scratch / file).replace(folder / file)


def _convert(packed: Path, tags: str, target: Path) -> None:
    if not shutil.which("samtools"):
        raise SystemExit(f"Making {target.name} needs samtools.")
    bam = gzip.decompress(packed.read_bytes())
    if not tags:
        collate = ["samtools", "collate", "-O", "-u", "-", f"{target}.parts"]
        bam = subprocess.run(collate, input=bam, capture_output=True, check=True).stdout
    command = ["samtools", "fastq", "-n", *(["-T", tags] if tags else []), "-"]
    target.write_bytes(subprocess.run(command, input=bam, capture_output=True, check=True).stdout)


def _copy(packed: Path, member: str | None, out: BinaryIO) -> None:
    if member is None:
        with gzip.open(packed) as content:
            shutil.copyfileobj(content, out)
        return
    with tarfile.open(packed) as tar:
        found = tar.extractfile(member)
        assert found is not None
        shutil.copyfileobj(found, out)
