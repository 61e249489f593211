"""Lets parameter sets compete: on the whole of a small block, or on a sample of a large one."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..._bases import Bases, concatenate
from ..._native import Monitor, mix
from .presets import PRESETS, BlockStats, Parameters, parameters_for

# Each change is tried on top of those that have won before it.
_CHANGES_FOR_SMALL_BLOCKS: Sequence[Parameters] = (
    {"frame_classes": 1},
    {"frame_order": 2},
    {"gene_structure": 0},
    {"learning_rate": 1},
    {"rate_bits": 4},
)
# None of these shrinks the model: a smaller model wins on a sample even if it loses on the block.
_CHANGES_FOR_SAMPLES: Sequence[Parameters] = (
    {"rate_bits": 4},
    {"gene_structure": 1},
    {"frame_order": 5},
)
_SAMPLE_PIECES = 8
_BASES_PER_SAMPLED_BASE = 16
_MAX_SAMPLE_BASES = 1 << 20
_SAMPLE_PRESET = PRESETS["counting"]


def best_payload(parameters: Parameters, encode: Callable[[Parameters], bytes]) -> bytes:
    """For a small block: codes all of it with each change, and keeps the smallest payload."""
    return _greedy_search(parameters, _CHANGES_FOR_SMALL_BLOCKS, encode)[1]


def best_parameters(
    parameters: Parameters, block: BlockStats, bases: Bases, monitor: Monitor
) -> Parameters:
    """For a large block: `parameters` with the changes that shrink a sample of it."""
    sample = _sample(bases)
    # A lighter model ranks these changes just as well, in a fraction of the time.
    light = parameters_for(_SAMPLE_PRESET, block._replace(length=sample.length, window=0))
    changes, _ = _greedy_search(
        light | {name: parameters[name] for name in ("frame_classes", "gene_structure")},
        _CHANGES_FOR_SAMPLES,
        lambda trial: mix.encode(sample, trial, ((), b"", 1, monitor)),
    )
    return parameters | changes


def _greedy_search(
    start: Parameters, changes: Sequence[Parameters], encode: Callable[[Parameters], bytes]
) -> tuple[Parameters, bytes]:
    """Tries each change in turn. Returns those that shrank the payload, and that payload."""
    kept: Parameters = {}
    best = encode(start)
    for change in changes:
        if start | kept | change != start | kept:
            payload = encode(start | kept | change)
            if len(payload) < len(best):
                kept, best = kept | change, payload
    return kept, best


def _sample(bases: Bases) -> Bases:
    """Evenly spaced pieces of `bases`, joined. Sizes here are in packed bytes of four bases."""
    stride = bases.length // 4 // _SAMPLE_PIECES
    size = min(bases.length // _BASES_PER_SAMPLED_BASE, _MAX_SAMPLE_BASES) // 4 // _SAMPLE_PIECES
    if size == 0:
        return bases
    starts = range(0, _SAMPLE_PIECES * stride, stride)
    return concatenate([Bases(bases.packed[start : start + size], 4 * size) for start in starts])
