"""Decides what will be done with an input. The choice of a stage and a method is made here.

The choice rests on the settings and on the input's first batch, so it never depends on how the
input arrives. Within a route, `competition` still keeps the smallest form of each block, and
`reads` tries a sample or a small input both with contigs and without.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

from .._bases import Bases
from .._format.frames import Kind
from .._levels import Level
from .._methods import copy
from .._methods.interface import Coded, Context, Plan
from .._native import Monitor, fastq, seq, superblock
from .._pipeline import share_of
from .._settings import Settings
from .alignments import with_fillers

# The probe is the start of a batch, which shows what kind of data the batch holds. Later batches
# get a probe an eighth of this size, since probed bytes are copied twice.
_PROBE_BYTES = 4 << 20
# Below this share of nucleotides, splitting is not worth trying.
_MIN_NUCLEOTIDE_SHARE = 0.05
# For data that is not sequence. In smaller batches zstd misses repeats; larger ones waste memory.
_MAX_OTHER_BATCH_BYTES = 32 << 20

# An input up to this size decodes whole in milliseconds, so a superblock only adds 80 bytes.
_MAX_SMALL_INPUT_BYTES = 1 << 20
# Below this size, an input's repeats cannot save as much as the frames of superblocks cost.
_MIN_REPEATED_BYTES = 4 << 10
_MAX_CHAIN_BASES = 1 << 36
_MAX_SUPERBLOCK_BASES = 1 << 27
# A compromise: a region query decodes its block's names and layout, but a block costs 150 bytes.
_LAYOUT_BLOCK_BYTES = 8 << 20
_COLLECTION_BLOCK_BYTES = 16 << 20
_SMALL_BLOCK_BYTES = 2 << 20
_LAYOUT_SAMPLE_BYTES = 256 << 10

# Users choose levels 1 and 2 for low memory too. This much allows a chain of 512 million bases.
_FAST_LEVEL_MEMORY_BYTES = 512 << 20
# Two genomes of one species reach this share of repeated chunks, and no single genome does.
_REPEATED_SHARE_FOR_FAST_LEVELS = 0.3
# From this share of repeated chunks on, `mix` gains too little to be worth 100 times `copy`'s time.
_REPEATED_SHARE_FOR_MIX = 0.75
_NEAR_IDENTICAL_BITS_PER_BASE = 0.03
_ALWAYS_WORTH_MIXING_BASES = 4 << 20

# Enough to assemble a human genome. Smaller genomes take less.
_DEFAULT_READS_MEMORY_BYTES = 16 << 30
_MIN_BYTES_BESIDE_CONTIGS = 32 << 20
_MAX_BYTES_BESIDE_CONTIGS = 5 << 29


class Superblocks(NamedTuple):
    """The limits within which the bases of FASTA are coded apart from their blocks."""

    max_seed_bytes: int
    block_size: int
    """The most bytes of input in one block."""
    adapts_block_size: bool
    """Whether blocks may be smaller or larger than `block_size`, to suit their content."""
    max_bases: int
    """The most bases in one superblock, unless one block has more."""
    max_chain_bases: int


class Assembly(NamedTuple):
    """The limits within which reads are assembled into contigs and placed on them."""

    block_size: int
    memory: int
    """The most bytes that the contigs and their index may take."""
    max_bases: int
    """The most bases in all contigs together."""


class Route(NamedTuple):
    """At most one of `superblocks` and `assembly` is set. With neither, blocks stand alone."""

    reason: str
    level: Level
    plan: Plan
    """How bases are coded inside a block or a frame of contigs."""
    memory: int | None
    """The caller's total budget of memory, in bytes."""
    superblocks: Superblocks | None = None
    assembly: Assembly | None = None

    @property
    def stage(self) -> Literal["blocks", "superblocks", "reads"]:
        return "reads" if self.assembly else "superblocks" if self.superblocks else "blocks"

    def __str__(self) -> str:
        return f"{self.stage}, since {self.reason}"

    def probe_size(self, offset: int) -> int:
        """How many bytes of the batch at `offset` are needed to choose the batch's size."""
        if self._usual_batch_size <= _PROBE_BYTES:
            return self._usual_batch_size
        return _PROBE_BYTES // (8 if offset else 1)

    def batch_size(self, probe: memoryview, offset: int) -> int:
        if self.assembly is not None:
            return self.assembly.block_size
        if (kind := kind_of(probe)) is None:
            return share_of(self.memory, 8, _MAX_OTHER_BATCH_BYTES)
        if self.superblocks is None or kind is not Kind.SEQUENCE:
            return self._usual_batch_size
        _, block_size, adapts, max_bases, _ = self.superblocks
        sample = bytes(probe[:_LAYOUT_SAMPLE_BYTES])
        if not adapts or sample.count(b">") > 8:
            return block_size
        if 100 * sample.count(b"-") > len(sample):
            # The gaps of an alignment are coded against earlier rows of their block.
            return min(8 * block_size, max_bases)
        # Small blocks cost a genome no compression, and balance the threads better.
        return min(block_size, max(_SMALL_BLOCK_BYTES, offset // 16))

    @property
    def _usual_batch_size(self) -> int:
        if self.assembly is not None:
            return self.assembly.block_size
        return max(1, self.plan.batch_size // self.plan.block_size) * self.plan.block_size


def kind_of(text: memoryview) -> Kind | None:
    """The kind of block that `text` splits into; `None` if it is neither reads nor nucleotides."""
    if fastq.holds_records(text):
        return Kind.READS
    return Kind.SEQUENCE if seq.nucleotide_share(text) >= _MIN_NUCLEOTIDE_SHARE else None


def kind_of_reads(text: memoryview) -> Kind | None:
    """The kind of block that `text` splits into, if `text` is reads as FASTQ or as FASTA."""
    if fastq.holds_records(text):
        return Kind.READS
    return Kind.SEQUENCE if fastq.holds_fasta_reads(text) else None


def choose_route(
    settings: Settings, start: memoryview, *, is_whole: bool, with_reference: bool
) -> Route | int:
    """The route of the input that begins with `start`, or a size that `start` must exceed first."""
    level, options, memory = settings.level, settings.options, settings.options.get("memory")
    must_copy = settings.method == "copy" and (with_reference or settings.for_genomes)
    always_copies = must_copy or (settings.method == "copy" and level.repeat_search != "exact")
    # A caller who sets `block_size` wants blocks that decode independently.
    may_chain = not options["block_size"] or with_reference or must_copy or options.get("history")
    blocks = Route("the settings ask for them", level, _plan(settings, must_copy), memory)
    usual = blocks
    if always_copies and may_chain:
        usual = blocks._replace(superblocks=_superblocks(settings, memory))

    probe = start[: (size := usual.probe_size(0))]
    may_assemble = _may_assemble(settings, with_reference)
    if len(start) > size and not (may_assemble and kind_of_reads(probe)):
        size = max(size, usual.batch_size(probe, 0))
    if len(start) <= size and not is_whole:
        return size
    batch, is_one_batch = start[:size], len(start) <= size

    if may_assemble and any(map(kind_of_reads, (probe, batch)[: 1 + is_one_batch])):
        return blocks._replace(reason="the input is reads", assembly=_assembly(level, options))
    if always_copies or not (settings.is_auto and may_chain):
        is_small = is_one_batch and len(batch) <= _MAX_SMALL_INPUT_BYTES
        if (
            usual.superblocks
            and is_small
            and not (settings.for_genomes or _gains_by_superblocks(batch))
        ):
            return blocks._replace(reason="the input is small")
        return usual
    # An input with `share` of repeated chunks goes to superblocks. Otherwise levels 1 and 2 would
    # be larger than gzip, and levels 6 to 9 larger than level 5 and a hundred times as slow.
    share: float | None = _REPEATED_SHARE_FOR_MIX
    if level.method != "mix":
        share, memory = _REPEATED_SHARE_FOR_FAST_LEVELS, memory or _FAST_LEVEL_MEMORY_BYTES
    elif is_one_batch and len(batch) <= _PROBE_BYTES:
        # The plan tries both `mix` and `copy` on a small input, so no guess from repeats is needed.
        share = None
    if not _gains_by_superblocks(batch, share):
        return blocks._replace(reason="the level's own method suits the input")
    reason = "the input is an alignment or repeats itself"
    return blocks._replace(reason=reason, superblocks=_superblocks(settings, memory))


def _may_assemble(settings: Settings, with_reference: bool) -> bool:
    # FASTQ inside one member, such as a tar, must not send a section of genomes to the assembler.
    if not settings.is_auto or settings.for_genomes or settings.options["block_size"]:
        return False
    return with_reference or (
        settings.level.assembles_reads and settings.options.get("history") != 0
    )


def _gains_by_superblocks(text: memoryview, min_repeated_share: float | None = None) -> bool:
    """Whether `text` has `min_repeated_share` of repeats, or is an alignment that fillers help."""
    if len(text) < _MIN_REPEATED_BYTES or kind_of(text) is not Kind.SEQUENCE:
        return False
    packed, length, streams = seq.split(text, monitor := Monitor())
    bases = Bases(packed, length)
    if min_repeated_share and superblock.repeated_share(bases, monitor) >= min_repeated_share:
        return True
    return with_fillers(bases, streams, Context(monitor)) is not None


def _plan(settings: Settings, must_copy: bool) -> Plan:
    if not must_copy and not (settings.is_auto and settings.method == "mix"):
        return settings.plan
    copying = copy.with_matches(settings.level, settings.options)
    if must_copy:
        return copying._replace(block_size=settings.options["block_size"] or copying.block_size)
    return settings.plan._replace(encode=partial(_smaller, copying.encode, settings.plan.encode))


def _smaller(
    copying: Callable[[Bases, Context], Coded],
    mixing: Callable[[Bases, Context], Coded],
    bases: Bases,
    context: Context,
) -> Coded:
    copied = copying(bases, context)
    is_near_identical = 8 * len(copied.payload) < _NEAR_IDENTICAL_BITS_PER_BASE * bases.length
    if is_near_identical and bases.length > _ALWAYS_WORTH_MIXING_BASES:
        return copied
    return min(mixing(bases, context), copied, key=lambda coded: len(coded.payload))


def _superblocks(settings: Settings, memory: int | None) -> Superblocks:
    memory, given_size = memory or copy.DEFAULT_MEMORY_BYTES, settings.options["block_size"]
    # A base of the chain takes about 0.4 bytes with its index, so the chain gets 40% of `memory`.
    chain_bases = min(_MAX_CHAIN_BASES, memory)
    if (history := settings.options.get("history")) is not None:
        chain_bases = min(chain_bases, history)
    block_size = _COLLECTION_BLOCK_BYTES if settings.for_genomes else _LAYOUT_BLOCK_BYTES
    return Superblocks(
        max_seed_bytes=copy.seed_bytes(memory),
        block_size=given_size or min(block_size, memory // 32),
        adapts_block_size=not (settings.for_genomes or given_size),
        max_bases=min(_MAX_SUPERBLOCK_BASES, memory // 12, chain_bases),
        max_chain_bases=chain_bases,
    )


def _assembly(level: Level, options: Mapping[str, Any]) -> Assembly:
    memory = options.get("memory") or _DEFAULT_READS_MEMORY_BYTES
    # The mixing model of qualities learns afresh in each block, so it gets larger blocks.
    block_size = min((64 if level.chains_blocks else 16) << 20, memory // 64)
    for_blocks = min(_MIN_BYTES_BESIDE_CONTIGS + memory * 3 // 8, _MAX_BYTES_BESIDE_CONTIGS)
    max_bases = memory if options.get("history") is None else options["history"]
    return Assembly(block_size, memory - for_blocks, max_bases)
