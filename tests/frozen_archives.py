"""The archives in tests/frozen, as its two manifests list them."""

import csv
import hashlib
from pathlib import Path

from specification import frames

FOLDER = Path(__file__).parent / "frozen"


def sha256(data):
    return hashlib.sha256(data).hexdigest()


class Frozen:
    """A line of a manifest: each column is an attribute."""

    def __init__(self, columns):
        vars(self).update(columns)
        self.path = FOLDER / self.file
        self.reference = None if self.reference == "-" else (FOLDER / self.reference).read_bytes()

    def __str__(self):
        return self.file.removesuffix(".dnac")

    def holds(self, content):
        return (len(content), sha256(content)) == (int(self.content_size), self.content_sha256)

    def frames(self):
        return [frame for archive in frames.archives(self.path.read_bytes()) for frame in archive]

    def blocks(self):
        found = self.frames()
        return [frames.parse_block(frame) for frame in found if frame.kind in frames.BLOCK_KINDS]


def _listed(manifest):
    with open(FOLDER / manifest, encoding="utf-8", newline="") as lines:
        return [Frozen(columns) for columns in csv.DictReader(lines, delimiter="\t")]


ARCHIVES = _listed("archives.tsv")
REJECTED = _listed("rejected.tsv")
