"""Decodes blocks. No content is handed out before its checksum has passed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from .. import _methods
from .._bases import Bases, blank_bases
from .._errors import LimitError, damaged
from .._format.blocks import Block, PlacedBlock, SplitBlock, layout_parts
from .._format.frames import Kind, checksum_bytes, checksum_each
from .._format.streams import Streams
from .._format.superblocks import Excerpt
from .._format.window import Window
from .._methods.interface import Context
from .._native import Monitor, copy, fastq, seq, zstd
from .bases import decode_bases, describe_bases
from .state import State
from .streams import side_streams, with_qualities

Content = bytes | memoryview

# Up to this size, a block with a fast codec decodes in milliseconds.
_MAX_INLINE_BYTES = 1 << 20
_HUFFMAN_CODEC = 8


def has_window(block: Block) -> bool:
    return isinstance(block, SplitBlock) and block.bases.chain_length is not None


def has_fast_codec(block: Block) -> bool:
    if isinstance(block, SplitBlock) and not isinstance(block, PlacedBlock):
        return block.excerpt is not None or _methods.codec(block.bases.codec).decodes_fast
    return not isinstance(block, PlacedBlock)


def decodes_inline(block: Block) -> bool:
    """Whether the block decodes so quickly that the calling thread would not delay Ctrl-C."""
    return block.size <= _MAX_INLINE_BYTES and has_fast_codec(block)


def block_memory(block: Block, state: State) -> int:
    """About how many bytes decoding the block takes."""
    # Reads are held three times: as streams, as residues and as text.
    memory = (3 if block.kind is Kind.READS else 1) * block.size + len(block.payload)
    if isinstance(block, SplitBlock):
        memory += describe_bases(block.bases, state.reference_length).memory
    if isinstance(block, PlacedBlock):
        memory += state.contigs.memory(state.reference_length) + 2 * block.placement.length
    return memory


@contextmanager
def memory_error_as_limit() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise LimitError("not enough memory to decode a block") from None


def join(block: SplitBlock, stored: Bases, streams: Streams) -> bytes:
    """The block's text. `stored` are the block's bases, including any fillers."""
    if block.excerpt is not None and block.excerpt.fillers:
        stored = Bases(*seq.remove_fillers(stored, streams))
    join_text = seq.join if block.kind is Kind.SEQUENCE else fastq.join
    return join_text(stored, streams, block.size)


class BlockDecoder:
    """Decodes the blocks of one archive. Blocks with a window must come in order."""

    def __init__(
        self, window: Window, read_excerpt: Callable[[Excerpt], bytes], contig_threads: int
    ) -> None:
        """Contigs are decoded on `contig_threads` threads, since every block waits for them."""
        self.window = window
        self._read_excerpt = read_excerpt
        self._contig_threads = contig_threads

    @memory_error_as_limit()
    def decode_all(
        self, blocks: Sequence[tuple[Block, State]], threads: int, monitor: Monitor
    ) -> list[Content]:
        """As `decode` on each block in turn.

        A small Huffman block decodes in less time than threads take to hand over the GIL, so all
        such blocks are decoded and joined in one native call, and checksummed in another.
        """
        small = {
            block: (
                block.bases.payload,
                block.bases.length,
                side_streams(block, monitor),
                block.size,
            )
            for block, _ in blocks
            if type(block) is SplitBlock
            and block.bases[1:3] == (None, _HUFFMAN_CODEC)
            and block.kind is Kind.SEQUENCE
            and block.size <= _MAX_INLINE_BYTES
        }
        texts = copy.pack_decode_texts([*small.values()])
        done: dict[Block, Content] = dict(
            zip(small, map(_checked, small, texts, checksum_each(texts)), strict=True)
        )
        return [
            done.get(block) or self.decode(block, state, threads, monitor)
            for block, state in blocks
        ]

    def decode(self, block: Block, state: State, threads: int, monitor: Monitor) -> Content:
        content: Content = block.payload
        if isinstance(block, PlacedBlock):
            content = self._decode_placed(block, state, threads, monitor)
        elif isinstance(block, SplitBlock):
            bases, streams = self.decode_split(block, state, threads, monitor)
            content = join(block, bases, with_qualities(block, streams, bases, threads, monitor))
        elif block.kind is Kind.ZSTD:
            content = zstd.decompress(block.payload, block.size)
        return _checked(block, content, checksum_bytes(content))

    def decode_split(
        self, block: SplitBlock, state: State, threads: int, monitor: Monitor
    ) -> tuple[Bases, Streams]:
        """The bases with any fillers, and the side streams that do not depend on the bases."""
        streams, chain_length = side_streams(block, monitor), block.bases.chain_length
        window = () if chain_length is None else self.window.for_block(chain_length)
        if block.excerpt is not None:
            bases = Bases(self._read_excerpt(block.excerpt), block.excerpt.length)
        else:
            starts = partial((seq if block.kind is Kind.SEQUENCE else fastq).record_starts, streams)
            context = Context(monitor, threads, window, starts, state.tables)
            bases = decode_bases(block.bases, context)
        if chain_length is not None:
            self.window.append(bases)
        return bases, streams

    def _decode_placed(
        self, block: PlacedBlock, state: State, threads: int, monitor: Monitor
    ) -> bytes:
        length, genome_length, thresholds, payload = block.placement
        reference, shared = self.window.reference, state.contigs
        if genome_length != self.window.reference_length + shared.length:
            raise damaged("the contigs that a block's reads lie on are missing")
        streams = side_streams(block, monitor)
        unplaced = decode_bases(block.bases, Context(monitor, threads, tables=state.tables))
        if thresholds is not None:
            streams = with_qualities(block, streams, blank_bases(length), threads, monitor)
        genome = shared.genome(reference, Context(monitor, self._contig_threads))
        layout, sizes = layout_parts(block.kind, streams, thresholds), (length, block.max_residues)
        bases = Bases(genome.decode(payload, unplaced, layout, sizes, monitor), length)
        if thresholds is None and block.kind is Kind.READS:
            streams = with_qualities(block, streams, bases, threads, monitor)
        return join(block, bases, streams)


def _checked(block: Block, content: Content, checksum: bytes) -> Content:
    if len(content) != block.size or checksum != block.checksum:
        raise damaged("a block's content fails its checksum")
    return content
