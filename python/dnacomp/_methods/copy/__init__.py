"""The default method: matches to earlier bases, and stored tables of context for the rest.

The bases of FASTA go into *superblocks*, which the container stores in frames of their own, and
which copy from the reference and from each other. A small input, or a block that must stand alone,
gets one superblock inline. `tables` is level 2, which looks for no matches.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from ..._typing import TYPE_CHECKING, Any
from ..interface import Method, Plan
from ..window_options import WINDOW_OPTIONS
from . import matches, tables

if TYPE_CHECKING:
    from ..._levels import Level

DEFAULT_MEMORY_BYTES = 4 << 30
_MAX_SEED_BYTES = 512 << 20
_INLINE_BLOCK_BYTES = 128 << 20


def seed_bytes(memory: int) -> int:
    """The part of `memory` that the index of seeds may take."""
    return min(_MAX_SEED_BYTES, memory // 4)


def with_matches(level: Level, options: Mapping[str, Any]) -> Plan:
    """The plan that looks for matches, at any level."""
    memory = options.get("memory") or DEFAULT_MEMORY_BYTES
    encode = partial(matches.encode_inline, level.repeat_search, seed_bytes(memory))
    return Plan(encode, min(_INLINE_BLOCK_BYTES, memory // 12))


def _plan(level: Level, options: Mapping[str, Any]) -> Plan:
    return (tables.plan if level.repeat_search == "exact" else with_matches)(level, options)


METHOD = Method(_plan, WINDOW_OPTIONS, takes_reference=True)
CODECS = {tables.CODEC_ID: tables.CODEC, **matches.CODECS}
