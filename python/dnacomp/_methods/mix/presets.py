"""The engine's parameters for a preset and a block. `docs/format/mix.md` says what each does."""

from __future__ import annotations

from typing import NamedTuple

from ..._levels import MixPreset

Parameters = dict[str, int]

_GB = 10**9
# If less of a block looks like genes, the reading-frame model is not worth its time.
_MIN_CODING_SHARE = 0.1
# If this much of a block looks like genes, the genome is likely to have few introns.
_GENE_DENSE_SHARE = 0.5
# A block of this size has enough bases to learn contexts that are one base longer.
_LARGE_BLOCK_BASES = 16_000_000
_MAX_BASES_PER_GROUP = 32_000_000
# The most memory that a group of lanes takes, indexed by `Preset.rich`.
_GROUP_BYTES = (6 << 20, 14 << 20)


class Preset(NamedTuple):
    """The size of a model. Fields without a note are the engine's parameters of the same name."""

    memory: int
    """The default of the `memory` option, in bytes."""
    bases_per_group: int
    """Each group of lanes learns its weights anew, so a heavier model needs larger groups."""
    candidates: int
    realigned: int
    seed_period_bits: int
    seed_sampling: int
    seed_ways: int
    shorter_seeds: int = 0
    """Seeds are this many bases shorter than `_unique_length`, to find more distant copies."""
    long_seeds: bool = False
    """Whether there is a second index, of longer seeds."""
    count_tables: int = 0
    """How many tables count the bases that follow a long context: 0 to 2."""
    rich: int = 0
    hidden: int = 0
    frame_classes: int = 1
    always_frames: bool = False
    """Whether the reading-frame model runs even on a block with few genes."""
    competes: bool = False
    """Whether variations of the parameters are tried on each block."""


_LIGHT = Preset(
    memory=18 * _GB // 10,
    bases_per_group=2_000_000,
    candidates=2,
    realigned=1,
    seed_period_bits=2,
    seed_sampling=2,
    seed_ways=0,
)
_RICH = _LIGHT._replace(
    memory=3 * _GB, rich=1, frame_classes=2, candidates=4, realigned=4, seed_ways=1, shorter_seeds=1
)
_COUNTING = _RICH._replace(
    memory=4 * _GB, candidates=6, realigned=6, seed_sampling=1, seed_ways=2, count_tables=1
)
_REFINED = _COUNTING._replace(
    memory=8 * _GB,
    bases_per_group=4_000_000,
    candidates=12,
    realigned=12,
    seed_period_bits=1,
    seed_ways=3,
    long_seeds=True,
    hidden=2,
    frame_classes=3,
    always_frames=True,
)
_HEAVY = _REFINED._replace(
    memory=11 * _GB,
    bases_per_group=16_000_000,
    candidates=20,
    realigned=20,
    seed_period_bits=0,
    seed_sampling=0,
    shorter_seeds=2,
    count_tables=2,
    hidden=4,
    frame_classes=4,
    competes=True,
)
PRESETS: dict[MixPreset, Preset] = {
    "light": _LIGHT,
    "rich": _RICH,
    "counting": _COUNTING,
    "refined": _REFINED,
    "heavy": _HEAVY,
}
# Reads a block from start to end, with no vector or thread to share the work.
ONE_LANE: Parameters = {"groups": 1, "lanes": 1, "epoch_bits": 6}


class BlockStats(NamedTuple):
    """What is known of a block before it is coded."""

    length: int
    window: int
    """How many bases of the reference and of earlier blocks the block may copy from."""
    gc: float
    """The share of G and C."""
    coding: float
    """The share of sampled stretches whose bases have a period of three, as genes do."""
    short_records: bool
    table_memory: int
    """Bytes that the model's tables and indexes may take."""

    @property
    def history(self) -> int:
        return self.window + self.length

    @property
    def is_small(self) -> bool:
        return self.history < 500_000


def parameters_for(preset: Preset, block: BlockStats) -> Parameters:
    is_coding = block.coding >= _MIN_CODING_SHARE
    frames = is_coding or preset.always_frames
    # Without genes, the reading-frame model only separates kinds of sequence: two classes suffice.
    classes = preset.frame_classes if is_coding else min(preset.frame_classes, 2 * frames)
    # The light model updates its tables less often, to offset the time of the reading-frame model.
    sparse_updates = frames and not preset.rich
    # Context orders grow with log4 of the length, so that each context is seen often enough.
    scale = _log2(block.length) // 2
    count_tables = max(preset.count_tables, int(block.short_records and preset.rich))
    short_order, long_order = _count_orders(block, count_tables)
    lanes = _lanes(preset, block)
    used_bytes = 2 * (4**short_order + 4**long_order) + lanes["groups"] * _GROUP_BYTES[preset.rich]
    return {
        **lanes,
        **_indexes(preset, block, used_bytes),
        "frame_classes": classes,
        "frame_order": 5
        if preset.rich and block.length >= _LARGE_BLOCK_BASES
        else _clamp(scale - 6, 2, 4),
        "gc_content": _clamp(int(20 * block.gc) - 2, 0, 15),
        # Introns interrupt reading frames, so start and stop codons are trusted fully only where
        # genes are dense.
        "gene_structure": 3 if preset.competes and block.coding >= _GENE_DENSE_SHARE else 2,
        "context_order": _clamp(scale - 5, 1, 5)
        + (block.length >= _LARGE_BLOCK_BASES and not sparse_updates),
        "short_count_order": short_order,
        "long_count_order": long_order,
        "candidates": min(preset.candidates, 12) if block.is_small else preset.candidates,
        "rate_bits": 5,
        "realigned": preset.realigned if frames else preset.candidates,
        "seed_period_bits": preset.seed_period_bits,
        "rich": preset.rich,
        "sparse_updates": int(sparse_updates),
        "hidden": preset.hidden,
        "learning_rate": 4,
        "records": int(block.short_records),
    }


def _lanes(preset: Preset, block: BlockStats) -> Parameters:
    """How the block is divided for threads (groups) and for vectors (lanes)."""
    # Each group costs compression. There are two from twice `bases_per_group` on, and then the
    # number of groups grows with the square root of the block's length.
    full_groups = block.length // preset.bases_per_group
    groups = 1 if full_groups < 2 else min(32, 1 << (_log2(full_groups) + 1) // 2)
    groups = max(groups, 1 << _log2(max(1, block.length // _MAX_BASES_PER_GROUP)))
    groups = _clamp(block.table_memory // 2 // _GROUP_BYTES[preset.rich], 1, groups)
    lanes = 1 if preset.competes and block.is_small else 8
    lane_bits = _log2(max(1, block.length // (groups * lanes)))
    # Short epochs compress better, since lanes see one another's bases only when an epoch ends.
    # Long ones are faster, since at each end the threads wait and may have to refill their caches.
    epoch_bits = _clamp(lane_bits - (10 if preset.rich else 7), 8, 13) - bool(preset.hidden)
    if groups == 1:
        epoch_bits = _clamp(lane_bits - 11, 5, 8)
    return {"groups": groups, "lanes": lanes, "epoch_bits": epoch_bits}


def _count_orders(block: BlockStats, tables: int) -> tuple[int, int]:
    """The orders of the two count tables; 0 for a table that is not used."""
    max_order_in_memory = _log2(block.table_memory // 16) // 2
    order = min(_clamp(_log2(block.history) // 2 + 1, 6, 11), max_order_in_memory - 1)
    longer = min(_clamp(_log2(block.history) // 2, order + 1, 14), max_order_in_memory)
    return order if tables > 0 else 0, longer if tables > 1 else 0


def _indexes(preset: Preset, block: BlockStats, used_bytes: int) -> Parameters:
    """The seed indexes, sized to the memory that the tables leave. An entry takes four bytes."""
    entries = min(1 << 31, max(block.table_memory - used_bytes, 1 << 20) // 4)
    # The index of long seeds gets up to a third of the entries, and the main index the rest.
    long_sampling, long_bits = _size_index(block.history, 3, 1, entries // 3)
    entries -= preset.long_seeds << (long_bits + 2)
    # Short records get twice the seeds, or a record would end before its source is found. The
    # light model keeps its usual sampling, for speed.
    sampling = max(0, preset.seed_sampling - block.short_records * preset.rich)
    sampling, bits = _size_index(block.history, sampling, preset.seed_ways, entries)
    # Long seeds find the low-complexity repeats, so with them a skewed G+C lengthens seeds less.
    length = _unique_length(block, 0.15 if preset.long_seeds else 0.35) - preset.shorter_seeds
    return {
        "seed_k": _clamp(length, 8, 23),
        "seed_sampling": sampling,
        "seed_bits": bits,
        "seed_ways": preset.seed_ways,
        "local_bits": min(bits, 10 + 2 * preset.rich),
        "long_k": _clamp(length + 8, 18, 31) if preset.long_seeds else 0,
        "long_sampling": long_sampling,
        "long_bits": long_bits,
        "long_ways": 1,
    }


def _size_index(history: int, sampling: int, ways: int, max_entries: int) -> tuple[int, int]:
    """An index's `sampling` and `bits`. If its seeds would not all fit, fewer are sampled."""
    entry_bits = min(_log2(2 * history - 1) - sampling, _log2(max_entries))
    sampling = _clamp(_log2(history) - entry_bits, sampling, 7)
    return sampling, _clamp(entry_bits - ways - 1, 4, 30)


def _unique_length(block: BlockStats, max_gc_skew: float) -> int:
    """The least k at which a k-mer expects at most one chance match, on both strands together."""
    gc = min(max(block.gc, 0.5 - max_gc_skew), 0.5 + max_gc_skew)
    match_probability = (gc * gc + (1 - gc) * (1 - gc)) / 2
    length, expected = 0, 2.0 * block.history
    while expected > 1:
        length, expected = length + 1, expected * match_probability
    return length


def _log2(number: int) -> int:
    """Rounded down. Integers only, so that every platform makes the same choices."""
    return number.bit_length() - 1


def _clamp(number: int, lowest: int, highest: int) -> int:
    return min(max(number, lowest), highest)
