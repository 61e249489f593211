"""The archives in tests/frozen, as its manifests list them."""

import csv
import hashlib
from functools import cache
from pathlib import Path
from urllib.parse import unquote_to_bytes

from specification import collection, frames

FOLDER = Path(__file__).parents[1] / "frozen"


def sha256(data):
    return hashlib.sha256(data).hexdigest()


class Frozen:
    """A line of a manifest: each column is an attribute."""

    def __init__(self, columns):
        vars(self).update(columns)
        self.path = FOLDER / self.file
        self.reference = None if self.reference == "-" else (FOLDER / self.reference).read_bytes()

    @property
    def keywords(self):
        """What makes `decompress` give the content."""
        return {"reference": self.reference, "plain": self.file.startswith("exact/")}

    def originals(self):
        """The name, type, mode, time and either the SHA-256 or the target of each."""
        return [
            row[1:]
            for row in map(tuple, map(dict.values, _rows("originals.tsv")))
            if row[0] == self.file
        ]

    def __str__(self):
        return self.file.removesuffix(".dnac")

    def holds(self, content):
        return (len(content), sha256(content)) == (int(self.content_size), self.content_sha256)

    def finished_bytes(self):
        """Without the unfinished commit with which a collection may end."""
        data = self.path.read_bytes()
        return collection.finished(data) if collection.is_collection(data) else data

    def members(self):
        """The name, size and time of each."""
        return [
            (unquote_to_bytes(name), int(size), None if time == "-" else int(time))
            for file, name, size, time in map(dict.values, _rows("members.tsv"))
            if file == self.file
        ]

    def frames(self):
        return [frame for archive in frames.archives(self.finished_bytes()) for frame in archive]

    def blocks(self):
        found = self.frames()
        return [frames.parse_block(frame) for frame in found if frame.kind in frames.BLOCK_KINDS]

    def coded_bases(self):
        """The blocks, and the CONTIGS frames as if they were blocks."""
        contigs = [frame for frame in self.frames() if frame.kind == frames.CONTIGS]
        return self.blocks() + [frames.parse_contigs(frame)[1] for frame in contigs]


@cache
def _rows(manifest):
    with open(FOLDER / manifest, encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


ARCHIVES = [Frozen(columns) for columns in _rows("archives.tsv")]
REJECTED = [Frozen(columns) for columns in _rows("rejected.tsv")]
COLLECTIONS = [frozen for frozen in ARCHIVES if frozen.members()]
