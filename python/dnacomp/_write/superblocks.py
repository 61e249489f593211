"""Gathers the bases of several blocks, and codes them as one superblock.

Blocks arrive split, with everything but their bases coded, and their text already dropped. They
wait here, with any other frames between them, until there are enough bases. They are written before
their superblock, so that a file which is cut short keeps the start of its sequence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from .._bases import Bases
from .._errors import WrongReferenceError
from .._format.frames import Kind, pack_frame, read_frames
from .._format.index import IndexEntry
from .._format.reference import ReferenceId
from .._format.superblocks import Superblock, pack_head, packed_reference, parse_superblock
from .._io.source import Source
from .._methods.copy.matches import or_lesser_effort
from .._methods.interface import Context, SuperblockPlan
from .._native import Monitor, seq, superblock
from .._pipeline import Job, Pipeline, Progress
from .alignments import with_fillers
from .competition import Encoded, Waiting

# Readers too hold the frames that wait for a superblock.
_MAX_WAITING_BYTES = 32 << 20
# A small job runs on the calling thread, but even a few bases may need a large reference indexed.
_MIN_JOB_BYTES = 1 << 20
# In less, repeats cannot make up for the frames that superblocks take.
_MIN_REPEATED_BYTES = 4 << 10
_SMALL_BLOCK_BYTES = 2 << 20
_SAMPLE_BYTES = 256 << 10


def layout_block_size(plan: SuperblockPlan, head: memoryview, offset: int) -> int:
    """How much FASTA goes into the block that begins with `head`, at `offset` in the input."""
    if not plan.adapts_block_size:
        return plan.block_size
    sample = bytes(head[:_SAMPLE_BYTES])
    if sample.count(b">") > 8:
        return plan.block_size
    if 100 * sample.count(b"-") > len(sample):
        # The gaps of an alignment are coded against earlier rows of their block.
        return min(8 * plan.block_size, plan.max_bases)
    # A genome loses nothing by small blocks, and threads share them out better.
    return min(plan.block_size, max(_SMALL_BLOCK_BYTES, offset // 16))


def needs_superblocks(text: memoryview, min_repeated_share: float | None = None) -> bool:
    """Whether FASTA is an alignment that gains by fillers, or repeats so much of itself exactly."""
    if len(text) < _MIN_REPEATED_BYTES:
        return False
    packed, length, streams = seq.split(text, monitor := Monitor())
    bases = Bases(packed, length)
    if min_repeated_share and superblock.repeated_share(bases, monitor) >= min_repeated_share:
        return True
    return with_fillers(bases, streams, Context(monitor)) is not None


class SuperblockWriter:
    def __init__(
        self, plan: SuperblockPlan, reference: Bases | None, threads: int, progress: Progress
    ) -> None:
        self._plan = plan
        self._reference = reference
        self._threads = threads
        self._pipeline: Pipeline[list[Encoded]] = Pipeline(threads, progress)
        self._encoder: superblock.Encoder | None = None
        self._chain_tag, self._chain_length = b"", 0
        self._waiting: list[Encoded | Waiting] = []
        self._waiting_bases = self._waiting_bytes = 0

    def resume(self, earlier: Source) -> None:
        """Takes in the chain with which the archives in `earlier` end."""
        chain: list[Superblock] = []
        needed = reference = None
        for frame in read_frames(earlier):
            if frame.kind in (Kind.REFERENCE, Kind.END):
                reference = None if frame.kind is Kind.END else ReferenceId.parse(frame)
            elif frame.kind is Kind.BASES:
                if (found := parse_superblock(frame.body)).start == 0:
                    chain, needed = [], reference
                else:
                    found.require_place(*((chain[0].tag, chain[-1].end) if chain else (None, 0)))
                chain.append(found)
        if needed is not None:
            needed.require(self._reference)
        elif chain and self._reference is not None:
            raise WrongReferenceError("wrong reference: the archive was made without one")
        if chain:
            self._submit(partial(self._resume, chain), chain[-1].end, 0)

    def add(self, items: Iterable[Encoded | Waiting]) -> list[Encoded]:
        """Returns the frames that are ready to be written."""
        ready = []
        for item in items:
            bases = item.bases.length if isinstance(item, Waiting) else 0
            is_full = self._waiting_bases + bases > self._plan.max_bases
            if is_full or self._waiting_bytes > _MAX_WAITING_BYTES:
                ready += self._submit_waiting()
            if isinstance(item, Encoded) and not self._waiting:
                ready += [*self._drain(), item]
            else:
                self._waiting.append(item)
                self._waiting_bases += bases
                self._waiting_bytes += item.size if isinstance(item, Waiting) else len(item.frame)
        return ready

    def flush(self) -> list[Encoded]:
        return [*self._submit_waiting(), *self._drain()]

    def close(self) -> None:
        self._pipeline.close()
        self._encoder = None

    def _submit_waiting(self) -> list[Encoded]:
        waiting, bases = self._waiting, self._waiting_bases
        self._waiting, self._waiting_bases, self._waiting_bytes = [], 0, 0
        if not waiting:
            return []
        text_size = sum(item.index_entry.size for item in waiting if isinstance(item, Waiting))
        return self._submit(partial(self._encode, waiting), bases, text_size)

    def _submit(
        self, run: Callable[[int, Monitor], list[Encoded]], bases: int, text_size: int
    ) -> list[Encoded]:
        """With several threads, the next blocks are read and split while this one runs."""
        job = Job(run, max(bases, _MIN_JOB_BYTES), text_size, in_order=True)
        ready = [frame for frames in self._pipeline.submit(job, last=False) for frame in frames]
        return ready if self._threads > 1 else [*ready, *self._drain()]

    def _drain(self) -> list[Encoded]:
        return [frame for frames in self._pipeline.drain() for frame in frames]

    def _start_chain(self, threads: int, monitor: Monitor) -> superblock.Encoder:
        # The old chain is freed first, so that two are never held.
        self._encoder, self._chain_length = None, 0
        plan, reference = self._plan, packed_reference(self._reference)
        encoder = superblock.Encoder(plan.effort, plan.max_seed_bytes, reference, threads, monitor)
        self._encoder = encoder
        return encoder

    def _resume(self, chain: list[Superblock], threads: int, monitor: Monitor) -> list[Encoded]:
        encoder = self._start_chain(threads, monitor)
        for each in chain:
            encoder.resume(each.coded, threads, monitor)
        self._chain_tag, self._chain_length = chain[0].tag, chain[-1].end
        return []

    def _encode(
        self, items: list[Encoded | Waiting], threads: int, monitor: Monitor
    ) -> list[Encoded]:
        parts = [item.bases for item in items if isinstance(item, Waiting)]
        length = sum(part.length for part in parts)
        encoder = self._encoder
        if encoder is None or self._chain_length + length > self._plan.max_chain_bases:
            encoder = self._start_chain(threads, monitor)
        consensus = Bases(*encoder.consensus(parts, threads, monitor))
        length += consensus.length
        parts.insert(0, consensus)
        head, pieces = encoder.encode(parts, True, threads, monitor)
        if self._chain_length == 0 and self._reference is None:
            context = Context(monitor, threads)
            head, pieces = or_lesser_effort((head, pieces), self._plan.effort, parts, True, context)
        packed_head, tag = pack_head(self._chain_length, self._chain_tag, length, head)
        if self._chain_length == 0:
            self._chain_tag = tag
        self._chain_length += length
        frames, start = [], consensus.length
        for item in items:
            if isinstance(item, Waiting):
                share = len(pieces) * item.bases.length // length
                frames.append(item.completed(tag, start, share))
                start += item.bases.length
            else:
                frames.append(item)
        frame = pack_frame(Kind.BASES, (packed_head, tag, pieces))
        return [*frames, Encoded(frame, IndexEntry(Kind.BASES, len(frame)))]
