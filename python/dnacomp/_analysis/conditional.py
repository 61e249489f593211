"""The size of sequences that are coded with other sequences already known."""

from __future__ import annotations

from collections.abc import Sequence

from .._arguments import thread_count
from .._bases import Bases
from .._levels import LEVELS
from .._methods.mix.presets import PRESETS, BlockStats, parameters_for
from .._native import Monitor, mix

MAX_BASES = mix.MAX_HISTORY // 2
"""In each sequence of a pair."""

# `mix` codes stretches (lanes) side by side. Each lane pays to find the known sequence, so short
# sequences get fewer lanes.
_MIN_LANE_BASES = 2000
# Short relatives share few seeds, so all of them are kept and looked up.
_DENSE_SEEDS_BELOW_BASES = 20_000


def conditional_sizes(
    bases: Bases, known: Sequence[Bases], level: int, threads: int, monitor: Monitor | None = None
) -> list[int]:
    """Bytes that `mix` takes for `bases` with each of `known` as its window, which may be empty."""
    gc, coding = mix.block_stats(bases)
    threads = thread_count(threads)
    preset = PRESETS[LEVELS[level].mix_preset]
    sizes = []
    for other in known:
        block = BlockStats(bases.length, other.length, gc, coding, False, preset.memory // 2)
        parameters = parameters_for(preset, block)
        parameters["lanes"] = min(max(1, bases.length // _MIN_LANE_BASES), 8)
        if block.history < _DENSE_SEEDS_BELOW_BASES:
            parameters["seed_bits"] += parameters["seed_sampling"]
            parameters |= {"seed_sampling": 0, "seed_period_bits": 0}
        window = [other] if other.length else []
        sizes.append(
            len(mix.encode(bases, parameters, (window, b"", threads, monitor or Monitor())))
        )
    return sizes
