"""Decodes archives in one pass, with batches of blocks on threads."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial

from .._bases import Bases
from .._errors import LimitError, require_memory
from .._format.blocks import Block, PlacedBlock
from .._format.frames import Trailer
from .._format.reference import GivenReference, ReferenceId
from .._format.superblocks import Superblock
from .._format.window import Window
from .._io.source import Source
from .._native import Monitor
from .._pipeline import Job, Pipeline, Progress
from .._typing import NamedTuple
from .blocks import BlockDecoder, Content, block_memory, decodes_inline, has_fast_codec, has_window
from .chains import DecodedChain, superblock_memory
from .state import State, Step, read_steps, superblocks_first

# Small blocks go to the threads in batches of about this size.
_BATCH_BYTES = 2 << 20
# A single thread takes smaller batches of fast blocks, so that they stay in the processor's cache.
_INLINE_BATCH_BYTES = 1 << 20
# One large block with a fast codec does not keep all threads busy, so several may overlap.
_MAX_CONCURRENT_FAST_BLOCKS = 4


class Decoding(NamedTuple):
    """The caller's settings, which every kind of reader takes."""

    threads: int
    reference: GivenReference | None = None
    max_output_size: int | None = None
    memory_limit: int | None = None
    """A block that needs more bytes than this to decode is refused."""
    memory: int | None = None
    """A writer's budget of memory, if the decoding is for a writer. Limits the jobs in flight."""

    def content(
        self, source: Source, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        """The content of the archives in `source`, block by block."""
        return Decoder(self).content(read_steps(source), progress)

    def check_output_size(self, size: int) -> None:
        if (limit := self.max_output_size) is not None and size > limit:
            raise LimitError(f"the content is larger than max_output_size, {limit} bytes")


class Decoder:
    """One pass over the frames of a file."""

    def __init__(self, decoding: Decoding, *, salvages: bool = False) -> None:
        self._decoding = decoding
        self._chain = DecodedChain(salvages=salvages)
        self._content_size = self._superblock_bases = 0

    def content(
        self, steps: Iterable[Step], progress: Progress | None
    ) -> Generator[Content, None, None]:
        threads, memory = self._decoding.threads, self._decoding.memory
        with Pipeline[list[Content]](threads, progress, memory) as pipeline:
            for job, last in self._jobs(superblocks_first(steps)):
                for texts in pipeline.submit(job, last=last):
                    yield from texts
            for texts in pipeline.drain():
                yield from texts

    def _jobs(self, steps: Iterable[Step]) -> Iterator[tuple[Job[list[Content]], bool]]:
        """Each job, and whether it ends an archive."""
        threads = self._decoding.threads
        decoder: BlockDecoder | None = None
        batch: list[tuple[Block, State]] = []
        size = stored_size = 0
        inline = threads == 1
        for frame, part, state in steps:
            is_full = size >= (_INLINE_BATCH_BYTES if inline else _BATCH_BYTES)
            if batch and part is not None and (is_full or not isinstance(part, Block)):
                yield (
                    self._batch_job(decoder, batch, stored_size, inline),
                    isinstance(part, Trailer),
                )
                batch, size, stored_size, inline = [], 0, 0, threads == 1
            stored_size += frame.stored_size
            if isinstance(part, Trailer):
                decoder = None
            elif part is not None:
                if decoder is None or isinstance(part, ReferenceId):
                    window = Window(self._reference(state.reference))
                    decoder = BlockDecoder(window, self._chain.read, threads)
                if isinstance(part, Block):
                    self._admit_block(part, state)
                    batch.append((part, state))
                    size, inline = size + part.size, inline and decodes_inline(part)
                elif isinstance(part, Superblock):
                    self._admit_superblock(part, decoder.window.reference_length)
                    decode = partial(self._decode_superblock, part, decoder.window.reference)
                    yield Job(decode, part.length, stored_size, in_order=True), False
                    stored_size = 0
        # Only a salvage can end without a trailer.
        if batch:
            yield self._batch_job(decoder, batch, stored_size, inline), True

    def _batch_job(
        self,
        decoder: BlockDecoder | None,
        batch: list[tuple[Block, State]],
        stored_size: int,
        inline: bool,
    ) -> Job[list[Content]]:
        assert decoder is not None
        # `memory_limit` is checked block by block, so with a limit only one job runs at a time.
        in_order = self._decoding.memory_limit is not None
        return Job(
            partial(self._decode_batch, decoder, batch),
            sum(block.size for block, _ in batch),
            stored_size,
            in_order or any(has_window(block) for block, _ in batch),
            inline,
            _MAX_CONCURRENT_FAST_BLOCKS if has_fast_codec(batch[-1][0]) else 1,
        )

    def _admit_block(self, block: Block, state: State) -> None:
        self._content_size += block.size
        contigs = state.contigs.length if isinstance(block, PlacedBlock) else 0
        self._decoding.check_output_size(max(self._content_size, contigs))
        if self._decoding.memory_limit is not None:
            require_memory(block_memory(block, state), self._decoding.memory_limit)

    def _admit_superblock(self, part: Superblock, reference_length: int) -> None:
        self._superblock_bases += part.length
        # Only half is counted, since up to half of the bases may be consensus, which is not output.
        self._decoding.check_output_size(self._superblock_bases // 2)
        if self._decoding.memory_limit is not None:
            require_memory(superblock_memory(part, reference_length), self._decoding.memory_limit)

    def _reference(self, needed: ReferenceId | None) -> Bases | None:
        return None if needed is None else needed.require(self._decoding.reference)

    def _decode_superblock(
        self, part: Superblock, reference: Bases | None, threads: int, monitor: Monitor
    ) -> list[Content]:
        self._chain.decode(part, reference, threads, monitor)
        return []

    def _decode_batch(
        self,
        decoder: BlockDecoder,
        batch: Sequence[tuple[Block, State]],
        threads: int,
        monitor: Monitor,
    ) -> list[Content]:
        return decoder.decode_all(batch, threads, monitor)
