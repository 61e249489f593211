"""Seeded members that the tests of collections share."""

import io
import tarfile
from pathlib import Path

import dnacomp
from helpers.commands import run
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, mutated, random_bases


def relatives(count, length=20_000, seed=0):
    """Assemblies by name. All have the records c1 and c2, in lines of different widths."""
    ancestor = random_bases(length, seed)
    genomes = {}
    for number in range(count):
        bases, cut = mutated(ancestor, 0.002, number), length // 3 + number
        width = 60 + number % 3
        genomes[f"g{seed}{number}.fa"] = fasta(bases[:cut], b"c1", width) + fasta(
            bases[cut:], b"c2"
        )
    return genomes


def mates(count=2, length=200):
    """The records of each file of a run."""
    names = [name.split()[0] for name, _, _ in reads(length)]
    return [
        [
            (b"%s/%d" % (name, mate), bases, qualities)
            for name, (_, bases, qualities) in zip(names, reads(length, 50, mate), strict=True)
        ]
        for mate in range(1, count + 1)
    ]


def mate_files(count=2, length=200):
    return {f"r{n}.fq": fastq(records) for n, records in enumerate(mates(count, length), 1)}


def write_files(files, folder="."):
    for name, data in files.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return list(files)


def files_in(folder):
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def tar_of(files, mode="w"):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode) as tar:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def collect(members, path="set.dnac", mode="w", **keywords):
    with dnacomp.Collection(path, mode, **keywords) as collection:
        for name, data in members.items():
            collection.add(data, name=name)
    return Path(path).read_bytes()


def members_of(path="set.dnac", **keywords):
    """As a list of pairs, so that their order counts."""
    with dnacomp.Collection(path, **keywords) as collection:
        return [(name, collection.read(name)) for name in collection]


def ok(*words, stdin=b""):
    done = run(words, stdin=io.BytesIO(stdin))
    assert done.status == 0, done.stderr
    return done.stdout


def refusal(*words, stdin=b""):
    done = run(words, stdin=io.BytesIO(stdin))
    assert done.status == 1, done.stderr
    return done.stderr
