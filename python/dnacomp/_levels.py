"""What each level means. The methods and the container are handed a row of this table.

A level only steers the encoder: archives do not store it, so the table may change between
releases. Every row is complete, because `method=` can pair any method with any level.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

MixPreset = Literal["light", "rich", "counting", "refined", "heavy"]


class Level(NamedTuple):
    method: str
    """What codes the bases, unless the caller names a method or gives a reference."""
    repeat_search: Literal["exact", "fast", "normal", "thorough", "exhaustive"]
    """How hard `copy` looks for matches, as defined in `rust/copy/src/levels.rs`. At "exact",
    `copy` looks only in collections, near-identical sequences and a reference."""
    mix_preset: MixPreset
    """The size of the model of `mix`, as defined in `_methods/mix/presets.py`."""
    chains_blocks: bool
    """For `mix`: whether a block may copy from earlier ones, which must then be decoded first."""
    models_streams: bool
    """Whether names and layout get adaptive models, which are smaller but slower to decode."""
    qualities: Literal["rans", "tree", "light", "thorough"]
    """How FASTQ qualities are coded: by static rANS, by a context tree with stored tables, or by a
    "light" or "thorough" mixing model. The tree is tried beside either mixing model."""
    assembles_reads: bool
    """Whether FASTQ reads are placed on contigs, unless the caller names a method or block size."""
    zstd_level: int
    """For side streams, and for data that is not sequence."""

    @property
    def prefers_fast_models(self) -> bool:
        """Whether large side streams and qualities get only a fast model, not an adaptive one."""
        return self.qualities == "tree"

    @property
    def has_large_mix_model(self) -> bool:
        """Whether a single block of long reads is also coded by `mix`, which may beat contigs."""
        return self.mix_preset in ("refined", "heavy")


# fmt: off
LEVELS = {
    #        method  repeat_search  mix_preset  chains_  models_  qualities   assembles_ zstd_
    #                                           blocks   streams              reads      level
    1: Level("pack", "exact",       "light",    False,   False,   "rans",     False,      3),
    2: Level("copy", "exact",       "light",    False,   False,   "rans",     False,      3),
    3: Level("copy", "fast",        "light",    False,   False,   "rans",     False,      5),
    4: Level("copy", "normal",      "light",    False,   False,   "rans",     True,       7),
    5: Level("copy", "thorough",    "light",    False,   True,    "tree",     True,       9),
    6: Level("mix",  "thorough",    "rich",     True,    True,    "light",    True,      12),
    7: Level("mix",  "thorough",    "counting", True,    True,    "thorough", True,      15),
    8: Level("mix",  "exhaustive",  "refined",  True,    True,    "thorough", True,      17),
    9: Level("mix",  "exhaustive",  "heavy",    True,    True,    "thorough", True,      19),
}
# fmt: on

DEFAULT_LEVEL = 5
MIX_LEVELS = range(5, 10)
"""One level for each preset of `mix`: those that `profile` and `distance` accept."""
