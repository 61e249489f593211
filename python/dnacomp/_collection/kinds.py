"""Tells kinds of file apart by their first bytes, since each compresses best beside its like."""

from __future__ import annotations

import re
from enum import Enum, auto

SAMPLE_BYTES = 16 << 10
"""How much of a file shows its kind and the names of its first reads."""
# A smaller file costs less where it lies than a note of its place would.
_MIN_SORTED_BYTES = 2 << 10
_SAM_HEADER = re.compile(rb"@(HD|SQ|RG|PG|CO)\t")
_TITLE = re.compile(rb">[^\n]*")
_FEATURES = re.compile(rb"##gff|#gtf|#!genome|([^\t\n]*\t){3}\d+\t\d+\t")
_NUCLEOTIDES = b"ACGTUNacgtun-\r\n"


class FileKind(Enum):
    READS = auto()
    GENOMES = auto()
    PROTEINS = auto()
    FEATURES = auto()
    """GFF and GTF."""
    FLAT_FILES = auto()
    """GenBank and EMBL."""
    OTHER = auto()
    SMALL = auto()
    """Any small file that is not reads."""


def kind_of_file(head: bytes) -> FileKind:
    if head.startswith(b"@") and not _SAM_HEADER.match(head):
        return FileKind.READS
    if len(head) < _MIN_SORTED_BYTES:
        return FileKind.SMALL
    head = head[:_MIN_SORTED_BYTES].lstrip()
    if head.startswith(b">"):
        residues = _TITLE.sub(b"", head)
        is_protein = 3 * len(residues.translate(None, _NUCLEOTIDES)) > len(residues)
        return FileKind.PROTEINS if is_protein else FileKind.GENOMES
    if head.startswith((b"LOCUS ", b"ID   ")):
        return FileKind.FLAT_FILES
    return FileKind.FEATURES if _FEATURES.match(head) else FileKind.OTHER
