"""From frames to content: docs/format.md."""

import re
from itertools import accumulate, islice

from . import collection, frames, mix, placements, reads, sequence
from .codecs import copies, fcm, grammar, mj, pack, sbvrl, superblocks
from .codings import (
    columns,
    name_columns,
    name_edits,
    name_fields,
    names,
    numbers,
    qualities,
    quality_tree,
    rans,
    repeated_numbers,
)
from .fields import Fields, unpack
from .fields import pack as pack_bases
from .libraries import checksum, digest, unzstd
from .residues import residues

MIX, TABLES_ALONE, EXCERPT, OWN_SUPERBLOCK = 1, 12, 14, 15
COLUMNS = 11
CODECS = {
    0: unpack,
    8: pack.decode_huffman,
    9: pack.decode_zstd,
    13: copies.decode_copies,
    16: fcm.decode,
    20: mj.decode,
    24: sbvrl.decode,
    28: grammar.decode,
    32: grammar.decode,
}
QUALITY_CODINGS = {5: qualities.decode, 7: quality_tree.decode}
# Model m of coding 7 is 7 + m.
CODINGS = {
    0: bytes,
    1: unzstd,
    2: names.decode,
    3: numbers.decode,
    4: rans.decode,
    6: name_edits.decode,
    8: name_fields.decode,
    9: repeated_numbers.decode,
    10: quality_tree.decode_text,
    12: name_columns.decode,
}


def reference_bases(text):
    letters = re.sub(rb"[>;][^\r\n]*", b"", text).upper().replace(b"U", b"T")
    return [b"ACGT".index(letter) for letter in letters if letter in b"ACGT"]


class _Archive:
    """What one block leaves for the next."""

    def __init__(self):
        self.tables = None
        self.reference = []
        self.earlier = []
        self.contigs = []
        self.superblock = None  # the tag and the bases of the next one

    def read_bases(self, block, record_starts, is_base=()):
        window = []
        if block.earlier_bases is not None:
            if block.earlier_bases == 0:
                self.earlier = []
            assert block.earlier_bases == len(self.earlier)
            window = self.reference + self.earlier
        if block.codec == MIX:
            bases = mix.decode(block.payload, block.bases, window, record_starts)
        elif block.codec == TABLES_ALONE:
            bases = copies.decode_tables(block.payload, block.bases, self.tables)
        elif block.codec == EXCERPT:
            bases = superblocks.decode_excerpt(
                block.payload, block.bases, is_base, *self.superblock
            )
        elif block.codec == OWN_SUPERBLOCK:
            bases = superblocks.decode_in_block(block.payload, block.bases, window)
        else:
            bases = CODECS[block.codec](block.payload, block.bases)
        assert len(bases) == block.bases
        if block.earlier_bases is not None:
            self.earlier += bases
        return bases

    def read_residues(self, block, streams, starts):
        """`starts` count residues. The exceptions alone say which of those are bases."""
        _, is_base = residues([0] * block.bases, *streams)
        bases_before = [0, *accumulate(is_base)]
        bases = self.read_bases(block, [bases_before[start] for start in starts], is_base)
        return residues(bases, *streams)[0]

    def read_sequence(self, block):
        coding, stored = block.streams.get(6, (0, b""))
        gaps = (
            columns.decode(stored) if coding == COLUMNS else [_stream(block, 6), _stream(block, 7)]
        )
        streams = [*(_stream(block, number) for number in range(6)), *gaps, _stream(block, 8)]
        if block.placement is None:
            text = self.read_residues(block, streams[4:], sequence.name_positions(*streams[1:3]))
        else:
            steps = zip(streams[1], Fields(streams[2]).numbers(), strict=True)
            text, _ = self.read_placed(block, streams[4:], [n for step, n in steps if step < 2])
        return sequence.join(block.size, text, *streams[:4])

    def read_reads(self, block):
        streams = [_stream(block, number) for number in range(12)]
        lengths = list(Fields(streams[1]).numbers())
        scores = None
        if block.placement is None:
            text = self.read_residues(block, streams[7:], [0, *accumulate(lengths)][:-1])
        else:
            text, scores = self.read_placed(block, streams[7:], lengths)
        if scores is None:
            scores = _qualities(block, text, lengths)
        return reads.join(block.size, text, scores, *streams[:7])

    def read_placed(self, block, streams, lengths):
        """The residues, and the qualities if they come first."""
        placement, genome = block.placement, self.reference + self.contigs
        assert placement.genome_length == len(genome)
        blank, is_base = residues([0] * placement.bases, *streams)
        scores, classes = None, [3] * len(blank)
        if placement.thresholds:
            scores = _qualities(block, blank, lengths)
            classes = [sum(least <= score for least in placement.thresholds) for score in scores]
        classes = zip(classes, is_base, strict=True)
        each_read = [list(islice(classes, length)) for length in lengths]
        unplaced, has_thresholds = self.read_bases(block, []), bool(placement.thresholds)
        bases = placements.decode(placement.payload, genome, each_read, unplaced, has_thresholds)
        return residues(bases, *streams)[0], scores

    def read_block(self, block):
        if block.kind == frames.STORED:
            return block.payload
        if block.kind == frames.ZSTD:
            return unzstd(block.payload)
        if block.kind in (frames.SEQUENCE, frames.PLACED_SEQUENCE):
            return self.read_sequence(block)
        return self.read_reads(block)


def _stream(block, number):
    coding, stored = block.streams.get(number, (0, b""))
    return CODINGS[coding](stored)


def _qualities(block, text, lengths):
    coding, stored = block.streams.get(12, (0, b""))
    if coding not in QUALITY_CODINGS:
        return _stream(block, 12)
    each = Fields(text)
    return QUALITY_CODINGS[coding](stored, [each.take(length) for length in lengths])


def _superblocks_first(archive_frames):
    """Moves each BASES frame ahead of the blocks since the one before."""
    waiting = []
    for frame in archive_frames:
        if frame.kind in (frames.REFERENCE, frames.BASES):
            yield from [frame, *waiting]
            waiting = []
        else:
            waiting.append(frame)
    yield from waiting


def _content(archive_frames, reference, chain):
    archive, content = _Archive(), bytearray()
    for frame in _superblocks_first(archive_frames):
        fields = Fields(frame.body)
        if frame.kind == frames.REFERENCE:
            archive.reference = reference_bases(reference)
            length = fields.number()
            assert length == len(archive.reference)
            assert fields.rest() == digest(pack_bases(archive.reference), length)
        elif frame.kind == frames.TABLES:
            archive.tables = frame.body
        elif frame.kind == frames.BASES:
            archive.superblock = chain.read_frame(frame.body, archive.reference)
        elif frame.kind == frames.CONTIGS:
            earlier, coded = frames.parse_contigs(frame)
            assert (coded.offset, earlier) == (len(content), len(archive.contigs))
            archive.contigs += archive.read_bases(coded, [])
        elif frame.kind == frames.END:
            assert fields.number() == len(content)
        elif frame.kind not in (
            frames.INDEX,
            frames.EXACT,
            frames.RECIPE,
            frames.RECOVERY,
            frames.PARITY,
        ):
            assert frame.kind in frames.BLOCK_KINDS
            block = frames.parse_block(frame)
            text = archive.read_block(block)
            assert (block.offset, block.size) == (len(content), len(text))
            assert block.checksum == checksum(text, 0)
            content += text
    return content


def members(data, reference=None):
    """The members of the collection with which `data` begins."""
    chain, stored = superblocks.Chain(), []
    for directory, own, _ in collection.sections(data):
        stored += collection.members(directory, own, _content(own, reference, chain))
    return collection.in_order(stored)


def decode(data, reference=None):
    """The content of the archives in `data`. `reference` is text."""
    contents, chain = [], superblocks.Chain()
    if collection.is_collection(data):
        contents = [member.content for member in members(data, reference)]
        data = collection.other_archives(data)
    contents += (_content(archive, reference, chain) for archive in frames.archives(data))
    return b"".join(contents)
