"""A block: a frame with content. Parsing reads its headers only; decoding is a separate step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from .._bases import Bases, blank_bases
from .._errors import LimitError, damaged
from .._methods.copy.matches import EXCERPT_CODEC
from .._methods.interface import Context, Tables
from .._methods.pack import HUFFMAN_CODEC
from .._native import Monitor, copy, seq, zstd
from .._settings import MAX_BLOCK_SIZE
from .._varint import Cursor
from .coded_bases import CodedBases, parse_bases
from .contigs import Contigs
from .frames import CHECKSUM_SIZE, Frame, Kind, checksum_bytes, checksum_each
from .placement import Placement, parse_placement
from .splitting import SPLITTERS
from .streams import CodedStream, Streams, parse_streams
from .window import Window

# Up to this size, a block with a fast codec decodes in milliseconds.
_MAX_INLINE_BYTES = 1 << 20


class Block(NamedTuple):
    kind: Kind
    offset: int
    """Where its content begins in the content of its archive."""
    size: int
    checksum: memoryview
    payload: memoryview
    streams: Sequence[CodedStream] = ()
    bases: CodedBases | None = None
    tables: Tables | None = None
    """The last TABLES frame before it in its archive."""
    placement: Placement | None = None
    """Set for a PLACED frame. Its `kind` is READS, and `bases` are only those without a place."""

    @property
    def has_window(self) -> bool:
        return self.bases is not None and self.bases.chain_length is not None

    @property
    def has_superblock(self) -> bool:
        return self.bases is not None and self.bases.codec is EXCERPT_CODEC

    @property
    def fillers(self) -> int:
        """How many bases its superblock has under its gaps."""
        excerpt = None if self.bases is None else self.bases.excerpt
        return 0 if excerpt is None else excerpt.fillers

    def without_fillers(self, packed: bytes | memoryview, streams: Streams) -> Bases:
        """Its own bases, of those that it takes from its superblock."""
        assert self.bases is not None
        bases = Bases(packed, self.bases.length + self.fillers)
        return Bases(*seq.remove_fillers(bases, streams)) if self.fillers else bases

    @property
    def decodes_inline(self) -> bool:
        """Whether it decodes so soon that the calling thread may do it and still see Ctrl-C."""
        return self.size <= _MAX_INLINE_BYTES and self.has_fast_codec

    @property
    def has_fast_codec(self) -> bool:
        return self.placement is None and (self.bases is None or self.bases.codec.decodes_fast)

    def memory(self, reference_length: int) -> int:
        """About how many bytes decoding it takes."""
        model = 0 if self.bases is None else self.bases.describe(reference_length).memory
        if self.placement is not None:
            model += self.placement.memory(reference_length)
        # Reads are held three times: as streams, as residues and as text.
        copies = 3 if self.kind is Kind.READS else 1
        return copies * self.size + len(self.payload) + model

    def decode(self, window: Window, threads: int, monitor: Monitor) -> bytes | memoryview:
        content: bytes | memoryview = self.payload
        if self.placement is not None:
            content = self._decode_placed(self.placement, window, threads, monitor)
        elif self.bases is not None:
            bases, streams = self.decode_split(window, threads, monitor)
            content = self._join(bases, streams, threads, monitor)
        elif self.kind is Kind.ZSTD:
            content = zstd.decompress(self.payload, self.size)
        return self.checked(content, checksum_bytes(content))

    def checked(self, content: bytes | memoryview, checksum: bytes) -> bytes | memoryview:
        if len(content) != self.size or checksum != self.checksum:
            raise damaged("a block's content fails its checksum")
        return content

    def decode_split(self, window: Window, threads: int, monitor: Monitor) -> tuple[Bases, Streams]:
        """The bases of a block that has them, and the side streams that do not need them."""
        assert self.bases is not None
        splitter = SPLITTERS[self.kind]
        streams = splitter.unpack(self.streams, self.size, monitor)
        record_starts = partial(splitter.record_starts, streams)
        context = Context(monitor, threads, (), record_starts, self.tables)
        stored = self.bases._replace(length=self.bases.length + self.fillers)
        return self.without_fillers(stored.decode(context, window).packed, streams), streams

    def decode_without_bases(self, threads: int, monitor: Monitor) -> bytes | memoryview:
        """The content with A for every base: names and layout, without running the codec."""
        if self.bases is None:
            return self.decode(Window(), threads, monitor)
        streams = SPLITTERS[self.kind].unpack(self.streams, self.size, monitor)
        return self._join(blank_bases(self.bases.length), streams, threads, monitor)

    def _decode_placed(
        self, placement: Placement, window: Window, threads: int, monitor: Monitor
    ) -> bytes:
        assert self.bases is not None
        splitter = SPLITTERS[self.kind]
        streams = splitter.unpack(self.streams, self.size, monitor)
        unplaced = self.bases.decode(Context(monitor, threads, tables=self.tables), window)
        if placement.thresholds is None:
            bases = placement.decode(unplaced, streams, window, monitor)
            return self._join(bases, streams, threads, monitor)
        blank = blank_bases(placement.length)
        streams = splitter.unpack_rest(self.streams, streams, blank, self.size, threads, monitor)
        bases = placement.decode(unplaced, streams, window, monitor)
        return splitter.join(bases, streams, self.size)

    def _join(self, bases: Bases, streams: Streams, threads: int, monitor: Monitor) -> bytes:
        splitter = SPLITTERS[self.kind]
        streams = splitter.unpack_rest(self.streams, streams, bases, self.size, threads, monitor)
        return splitter.join(bases, streams, self.size)


@contextmanager
def memory_error_as_limit() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise LimitError("not enough memory to decode a block") from None


@memory_error_as_limit()
def decode_blocks(
    blocks: Sequence[Block], window: Window, threads: int, monitor: Monitor
) -> list[bytes | memoryview]:
    """As `Block.decode` on each in turn.

    A small Huffman block decodes in less time than threads take to hand over the GIL, so all such
    blocks are decoded and joined in one native call, and checksummed in another.
    """
    fasta = SPLITTERS[Kind.SEQUENCE]
    packed = {
        number: (bases.payload, bases.length, fasta.unpack(streams, size, monitor), size)
        for number, (kind, _, size, _, _, streams, bases, *_) in enumerate(blocks)
        if bases is not None
        and bases.codec is HUFFMAN_CODEC
        and bases.chain_length is None
        and kind is fasta.kind
        and size <= _MAX_INLINE_BYTES
    }
    joined = copy.pack_decode_texts([*packed.values()])
    texts = dict(zip(packed, zip(joined, checksum_each(joined), strict=True), strict=True))
    return [
        block.checked(*texts[number]) if number in texts else block.decode(window, threads, monitor)
        for number, block in enumerate(blocks)
    ]


def parse_block(
    frame: Frame, tables: Tables | None = None, contigs: Contigs | None = None
) -> Block:
    cursor = Cursor(frame.body)
    offset, size = cursor.number(), cursor.number()
    if not 0 < size <= MAX_BLOCK_SIZE:
        raise damaged(f"a block declares {size} bytes, which the format does not allow")
    checksum = cursor.take(CHECKSUM_SIZE)
    payload = frame.body[cursor.position :]
    kind = Kind.READS if frame.kind is Kind.PLACED else frame.kind
    if kind not in SPLITTERS:
        return Block(kind, offset, size, checksum, payload)
    streams = parse_streams(cursor, len(SPLITTERS[kind].stream_labels))
    placement = parse_placement(cursor, size, contigs) if frame.kind is Kind.PLACED else None
    bases = parse_bases(cursor, size)
    if placement is not None and (
        bases.length > placement.length or bases.chain_length is not None
    ):
        raise damaged("a block's unplaced bases do not fit its reads")
    block = Block(kind, offset, size, checksum, payload, streams, bases, tables, placement)
    if block.fillers > (size - bases.length if kind is Kind.SEQUENCE else 0):
        raise damaged("a block has more fillers than gaps")
    return block
