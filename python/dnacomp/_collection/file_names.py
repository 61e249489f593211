"""What the name of a FASTQ file says: its sample, its lane or chunk, and its kind of read."""

from __future__ import annotations

import re
from typing import NamedTuple

_SUFFIX = re.compile(r"(?i)\.(fastq|fq|fasta|fa|txt)(\.(gz|bgz|bz2|xz|zst))?$")
# Trimmers mark the reads that kept or lost their mates.
_TRIMMED = re.compile(r"(?i)[._-](un)?paired(?![a-z])|_(val|unpaired)_[12]$|[._-]singles?(tons?)?$")
_LANE_OR_CHUNK = re.compile(
    r"(?i)(^|[._-]|(?<=/))(L0\d+|(lane|chunk|part)[_-]?\d+)(?![a-z\d])"
    r"|(?<=[RI]\d)_\d{3}(?!\d)"
    # A bare L1 may be a larval stage, so it counts only after the nine letters of a flow cell.
    r"|(?<=[_-](?-i:[A-Z\d]{9}))_L\d(?![a-z\d])"
    # fastp numbers its chunks in front.
    r"|(^|(?<=/))0\d{3}\."
)
_NAMED_KIND = r"(?i).*(?<![a-z])((?:[RI]|read|mate|index)[1-4])(?!\d)"
_DIRECTION = r"(?i).*(?<![a-z])([fr](?![._-][1-4]$)|fwd?|rev|forward|reverse|left|right)(?![a-z\d])"
_LAST_DIGIT = r".*(?<!\d)([1-4])(?!\d)([PU](?![A-Za-z]))?"
_FOLDER_OF_KIND = r"(?i)(?:.*/)?((?:[RI]|read)[1-4]|forward|reverse)/"
_SEPARATORS = "._-/"


class FileName(NamedTuple):
    sample: str
    """The name without suffix, lane, chunk and kind of read."""
    lane: str
    """The name without its kind of read, which the mates of one lane therefore share."""
    kind: str | None
    """Such as R1, I2, fwd or 1."""
    whole_sample: str
    """As `sample`, but with a kind that may only be a number or letter in the sample's name."""

    @property
    def is_index(self) -> bool:
        return self.kind is not None and self.kind[0] in "Ii"

    @property
    def rank(self) -> int:
        """Sorts the mates of a lane: 1 for R1 or forward, and 2 for R2 or reverse."""
        if self.kind is None:
            return 0
        return int(self.kind[-1]) if self.kind[-1].isdigit() else 1 + (self.kind[0] in "Rr")


def parse_file_name(name: str) -> FileName:
    stem = _TRIMMED.sub("", _SUFFIX.sub("", name))
    # A lane's number must not pass for a kind of read, so it is blanked out, keeping all offsets.
    masked = _LANE_OR_CHUNK.sub(lambda found: "\0" * len(found[0]), stem)
    file_start = masked.rfind("/") + 1
    for pattern in (_NAMED_KIND, _FOLDER_OF_KIND, _DIRECTION, _LAST_DIGIT):
        start = 0 if pattern is _FOLDER_OF_KIND else file_start
        if found := re.compile(pattern).match(masked, start):
            first, end = found.start(1), found.end()
            first -= first > 0 and masked[first - 1] in "._-"
            sample = _tidied(masked[:first] + masked[end:])
            is_certain = pattern in (_NAMED_KIND, _FOLDER_OF_KIND)
            whole = sample if is_certain else _tidied(masked)
            return FileName(sample, stem[:first] + stem[end:], found[1], whole)
    return FileName(_tidied(masked), stem, None, _tidied(masked))


def _tidied(masked: str) -> str:
    parts = (part.strip(_SEPARATORS) for part in masked.replace("\0", "").split("/"))
    return "/".join(filter(None, parts))
