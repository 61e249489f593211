"""Context mixing: adaptive models predict each base, and their mixture drives a range coder.

For each block, `_block_stats` measures its length, G+C content and share of genes. `presets` turns
those and the level's preset into parameters, which `competition` refines at the top level. The Rust
engine codes the bases, and stores the parameters in the payload, so the decoder needs no preset.

Mixing context models with experts that follow earlier copies goes back to Cao, Dix, Allison and
Mears, "A Simple Statistical Algorithm for Biological Sequence Compression".
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from ..._bases import Bases
from ..._levels import Level
from ..._native import Monitor, mix
from ..interface import Codec, Coded, Context, Description, Method, Plan
from ..twobit import or_two_bit, plain
from ..window_options import WINDOW_OPTIONS
from .competition import best_parameters, best_payload
from .presets import ONE_LANE, PRESETS, BlockStats, Parameters, Preset, parameters_for

_CODEC_ID = 1
_BLOCK_BYTES = 256 << 20
# While it is coded, a block is held as text twice over, and as bases and payload besides.
_MEMORY_PER_BLOCK_BYTE = 3
# A base of the window takes four bits: two in the container's copy and two in the engine's.
_BASES_PER_WINDOW_BYTE = 2
# On fewer bases, the model saves less than its stored parameters cost.
_MIN_BASES = 64
# Records shorter than this on average are reads or genes: the model is told where each starts.
_SHORT_RECORD_BASES = 2000


def _plan(level: Level, options: Mapping[str, Any]) -> Plan:
    preset = PRESETS[level.mix_preset]
    memory = options["memory"] or preset.memory
    # By default the block gets at most half of the memory, and the window a sixth.
    block_size = options["block_size"] or min(_BLOCK_BYTES, memory // (2 * _MEMORY_PER_BLOCK_BYTE))
    history = options["history"]
    if history is None:
        # A caller who sets `block_size` wants blocks that decode independently.
        chained = level.chains_blocks and options["block_size"] is None
        history = min(mix.MAX_HISTORY, memory // 6 * _BASES_PER_WINDOW_BYTE) if chained else 0
    return Plan(partial(_encode, preset, memory), block_size, history)


def _encode(preset: Preset, memory: int, bases: Bases, context: Context) -> Coded:
    if bases.length < _MIN_BASES:
        return plain(bases)
    starts = context.record_starts()
    block = _block_stats(bases, context.window, starts, memory)
    parameters = parameters_for(preset, block)

    def encode(parameters: Parameters) -> bytes:
        return mix.encode(bases, parameters, _engine_context(context, starts))

    if not preset.competes:
        payload = encode(parameters)
    elif block.is_small:
        payload = best_payload(parameters, encode)
    else:
        payload = encode(best_parameters(parameters, block, bases, context.monitor))
    return or_two_bit(Coded(_CODEC_ID, payload), bases)


def profile(
    level: Level, bases: Bases, residues: bytes, in_order: bool, context: Context
) -> bytearray:
    """A 32-bit float for each of `residues`: its cost in bits, or NaN if it is not a base."""
    preset = PRESETS[level.mix_preset]
    block = _block_stats(bases, context.window, b"", preset.memory)
    parameters = parameters_for(preset, block) | (ONE_LANE if in_order else {})
    return mix.profile(bases, residues, parameters, _engine_context(context, b""))


def _block_stats(bases: Bases, parts: Sequence[Bases], starts: bytes, memory: int) -> BlockStats:
    window = sum(part.length for part in parts)
    held = _MEMORY_PER_BLOCK_BYTE * bases.length + window // _BASES_PER_WINDOW_BYTE
    gc, coding = mix.block_stats(bases)
    # `starts` has four bytes for each record.
    short_records = len(starts) > 4 and len(starts) // 4 * _SHORT_RECORD_BASES > bases.length
    return BlockStats(
        bases.length, window, gc, coding, short_records, max(memory - held, memory // 4)
    )


def _engine_context(context: Context, starts: bytes) -> tuple[Sequence[Bases], bytes, int, Monitor]:
    return context.window, starts, context.threads, context.monitor


def _decode(payload: memoryview, count: int, context: Context) -> bytes:
    starts = context.record_starts() if mix.parameters(payload)["records"] else b""
    return mix.decode(payload, count, _engine_context(context, starts))


def _describe(payload: memoryview, count: int, window: int) -> Description:
    parameters = mix.parameters(payload)
    details = {
        "threads": parameters["groups"],
        "candidates": parameters["candidates"],
        "gene_classes": parameters["frame_classes"],
        "hidden_units": 8 * parameters["hidden"],
        "window": window,
    }
    return Description(mix.memory(parameters, min(window + count, mix.MAX_HISTORY)), details)


METHOD = Method(_plan, WINDOW_OPTIONS, takes_reference=True)
CODECS = {_CODEC_ID: Codec("mix", _decode, _describe)}
