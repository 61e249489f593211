"""Every command, as the tests of input and output run it. A new command adds a line to `USES`."""

import io
import signal
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import dnacomp
from dnacomp._cli import dispatch
from helpers.sequences import fasta, random_bases

GENOME = fasta(random_bases(300) * 2, b"c")
REFERENCE = fasta(random_bases(400), b"r")


def collection_of(files):
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        with dnacomp.Collection(path := Path(folder, "set"), "w", 1) as collection:
            collection.add(*(Path(folder, name) for name in files))
        return path.read_bytes()


FILES = {
    "a.fa": GENOME,
    "b.fa": fasta(random_bases(500), b"d"),
    "ref.fa": REFERENCE,
    "a.dnac": dnacomp.compress(GENOME, 1),
    "b.dnac": dnacomp.compress(b">d\nACGT\n", 1),
    "r.dnac": dnacomp.compress(GENOME, reference=REFERENCE),
    "set.dnac": collection_of({"x.fa": GENOME, "y.fa": REFERENCE}),
    "run.dnac": collection_of({f"{n}.fq": b"@read/%d\nACGT\n+\nIIII\n" % n for n in (1, 2)}),
    "paths.txt": b"b.fa\nref.fa\n",
    "list.txt": b"c:1-10\nc:200-400\nc:500-600\n",
    "genes.bed": b"c\t0\t100\tgene\nc\t200\t300\tgene\n",
}


class Use(NamedTuple):
    line: str
    """A command line that prints to standard output. Each word that is in `FILES` is an input."""
    stdin: str | None = None
    """The input that "-" may stand for."""
    output: str | None = "-o"
    """The flag that names the output, if there is one."""
    prints: bool = True
    is_archive: bool = False
    """Whether the output is an archive, which stays one under any name."""

    @property
    def words(self):
        return self.line.split()

    @property
    def inputs(self):
        return [word for word in self.words if word in FILES]

    def to_file(self, name):
        return [*(word for word in self.words if word != "-c"), self.output, name]

    def from_stdin(self):
        return ["-" if word == self.stdin else word for word in self.words]

    def __str__(self):
        return self.line


USES = [
    Use("compress -c a.fa --verify --reference ref.fa", "a.fa", is_archive=True),
    Use("compress -c -1 a.fa b.fa", "b.fa", output=None),
    Use("decompress -c r.dnac --reference ref.fa", "r.dnac"),
    Use("decompress -c a.dnac --salvage", "a.dnac"),
    Use("cat a.dnac b.dnac", "a.dnac", output=None),
    Use("test a.dnac", "a.dnac", output=None, prints=False),
    Use("info a.dnac b.dnac", "a.dnac", output=None),
    Use("get r.dnac -r list.txt --reference ref.fa", "list.txt"),
    Use("get a.dnac --list"),
    Use("get set.dnac --member y r:1-99"),
    Use("create -f new.dnac a.fa -i paths.txt", "paths.txt", output=None, prints=False),
    Use("add set.dnac a.fa b.fa", "a.fa", output=None, prints=False),
    Use("remove set.dnac x.fa", output=None, prints=False),
    Use("rename set.dnac x.fa z.fa", output=None, prints=False),
    Use("repair set.dnac -o -", "set.dnac", output=None),
    Use("list set.dnac", "set.dnac"),
    Use("extract set.dnac -c", "set.dnac", output=None),
    Use("cat set.dnac run.dnac", "run.dnac", output=None),
    Use("cat --interleave run.dnac", "run.dnac", output=None),
    Use("reads run.dnac", "run.dnac", output=None),
    Use("completion bash", output=None),
    Use("entropy a.fa b.fa", "a.fa"),
    Use("entropy a.fa --regions genes.bed", "a.fa"),
    Use("profile a.fa --reference ref.fa", "a.fa"),
    Use("repeats a.fa --json", "a.fa"),
    Use("grammar a.fa", "a.fa", output=None),
    Use("distance a.fa b.fa", "a.fa"),
    Use("compare a.fa --methods pack --json", "a.fa"),
]


class Result(NamedTuple):
    status: int
    stdout: bytes
    stderr: str


CLOSED = object()


def run(words, *, stdin=None, stdout=None, stderr=None):
    """Runs a command in this process. A stream is a binary file, `CLOSED`, or one in memory."""
    files = [io.BytesIO() if file is None else file for file in (stdin, stdout, stderr)]
    streams = [None if file is CLOSED else io.TextIOWrapper(file, "utf-8") for file in files]
    stopping = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before, handlers = (sys.stdin, sys.stdout, sys.stderr), list(map(signal.getsignal, stopping))
    sys.stdin, sys.stdout, sys.stderr = streams
    try:
        status = dispatch.run(list(map(str, words)))
    except SystemExit as exit:
        status = exit.code
    finally:
        if sys.stderr not in streams:
            sys.stderr.close()
        sys.stdin, sys.stdout, sys.stderr = before
        for number, handler in zip(stopping, handlers, strict=True):
            signal.signal(number, handler)
        for stream in filter(None, streams):
            stream.detach()
    out, err = (file.getvalue() if isinstance(file, io.BytesIO) else b"" for file in files[1:])
    return Result(status, out, err.decode())


def files_here():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
