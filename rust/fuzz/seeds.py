"""Writes each target's first corpus, from what the installed dnacomp makes of sample files,
and from the frozen archives.
"""

import hashlib
import sys
from pathlib import Path

import dnacomp
from dnacomp._bases import Bases, blank_bases
from dnacomp._format.blocks import SplitBlock, layout_parts
from dnacomp._format.frames import Kind
from dnacomp._format.streams import Coding
from dnacomp._format.superblocks import parse_superblock
from dnacomp._io.source import MemorySource
from dnacomp._methods import METHOD_NAMES
from dnacomp._native import Monitor, bgzf, contigs, fastq, recipe, seq
from dnacomp._native import streams as stream_models
from dnacomp._read.bases import codec_name
from dnacomp._read.state import read_steps
from dnacomp._varint import varint

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from helpers.collection_samples import mate_files  # noqa: E402
from helpers.deep_samples import GENOME, long_reads, odd_reads, pairs  # noqa: E402
from helpers.fastq_samples import fastq as fastq_text  # noqa: E402
from helpers.fastq_samples import reads as sample_reads  # noqa: E402
from helpers.frozen_archives import ARCHIVES  # noqa: E402
from helpers.gzip_writers import bgzf_by_zlib, by_zlib  # noqa: E402
from helpers.sequences import LAMBDA, fasta_like, genome, mutated  # noqa: E402
from specification import frames  # noqa: E402
from specification.archive import reference_bases  # noqa: E402
from specification.fields import Fields, pack  # noqa: E402

_TARGET_OF_CODEC = {8: "pack", 12: "tables"}
_TARGET_OF_METHOD = {"sequitur": "grammar", "gtac": "grammar"}
_CODINGS = ("names", "name_edits", "name_columns", "numbers", "repeated_numbers", "rans", "text")
_SETTINGS = [
    *({"method": method} for method in METHOD_NAMES),
    *({"level": level} for level in (2, 4, 7, 9)),
    {"method": "fcm", "codon": True},
    {"method": "mj", "compressor": 1},
    {"method": "sbvrl", "lz77": False},
]


def save(target, *parts):
    data = b"".join(parts)
    if (HERE / "targets" / f"{target}.rs").exists():
        (HERE / "corpus" / target).mkdir(parents=True, exist_ok=True)
        (HERE / "corpus" / target / hashlib.sha1(data).hexdigest()).write_bytes(data)


def field(data):
    return varint(len(data)) + data


def save_split(kind, split, text):
    packed, count, streams = split(text, Monitor())
    save(f"{kind}_split", text)
    save("records", text)
    save(f"{kind}_join", varint(len(text)), varint(count), packed, *map(field, streams))
    for stream in streams:
        save("stream_encoders", stream)
        for coding in _CODINGS:
            save(coding, getattr(stream_models, f"encode_{coding}")(stream, Monitor()) or b"")
    return Bases(packed, count), streams


def save_reads(text):
    bases, streams = save_split("fastq", fastq.split, text)
    known = (streams[1], b"A" * len(streams[-1]))
    for model in ("tree", "light", "thorough"):
        payload = fastq.encode_qualities(model, blank_bases(bases.length), streams, 1, Monitor())
        save("quality_tree" if model == "tree" else "qualities", *map(field, known), payload)


def save_payloads(text, **settings):
    for _, block, _ in read_steps(MemorySource(memoryview(dnacomp.compress(text, **settings)))):
        if isinstance(block, SplitBlock):
            count, _, codec, payload = block.bases
            name = codec_name(block.bases)
            save(
                _TARGET_OF_CODEC.get(codec) or _TARGET_OF_METHOD.get(name, name),
                varint(count),
                payload,
            )


def counted_bases(packed, count):
    return varint(count) + packed


def save_placement(records, *, with_classes, tries_adaptive):
    source = seq.split(GENOME[:3000], Monitor())[:2]
    packed, count, streams = fastq.split(fastq_text(records), Monitor())
    parts = layout_parts(Kind.READS, streams, b"&0<" if with_classes else None)
    reads = contigs.Reads((packed, count), parts)
    mapper = contigs.Mapper(reads.are_long).extended(source, Monitor())
    payload, *unplaced = mapper.encode(reads, 0, tries_adaptive, 1, Monitor())
    layout = b"".join(map(field, parts))
    known = counted_bases(*source) + counted_bases(*unplaced) + varint(count)
    save("placement", known, layout, payload)
    save("placement_encoder", counted_bases(packed, count), layout)


def save_chain(reference, superblocks):
    """Each of `superblocks` is a head, a number of bases and pieces."""
    chain = field(pack(reference_bases(reference or b"")))
    for head, count, pieces in superblocks:
        chain += varint(count) + field(bytes(head)) + field(bytes(pieces))
    save("superblock", chain)
    save("superblock_region", varint(150), varint(5000), chain)


def save_frozen(frozen):
    bodies = [memoryview(frame.body) for frame in frozen.frames() if frame.kind == frames.BASES]
    if bodies:
        save_chain(frozen.reference, [parse_superblock(body).coded for body in bodies[:3]])
    for block in frozen.blocks():
        if block.codec == 13:
            save("copies", varint(block.bases), block.payload)
        if block.codec == 15 and not block.earlier_bases:
            payload = Fields(block.payload)
            reference = None if block.earlier_bases is None else frozen.reference
            save_chain(reference, [(payload.counted(), block.bases, payload.rest())])
        coding, payload = block.streams.get(0, (0, b""))
        if coding == Coding.NAME_FIELDS:
            save("name_fields", payload)
        coding, payload = block.streams.get(6, (0, b""))
        if coding == Coding.COLUMNS:
            save("columns", varint(block.size), payload)


def save_recipes():
    text = fastq_text(sample_reads(12))
    files = [by_zlib(text, level, flush=2, every=900) for level in (0, 1, 4, 9)]
    files += [by_zlib(text, strategy=3), bgzf_by_zlib(text, sizes=[700]), bgzf.compress(text)]
    for file in files:
        save("gzip_split", varint(1000), file)
        splitter = recipe.Splitter(1 << 20)
        splitter.feed(file)
        splitter.feed(b"")
        for size, file_size, *parts in splitter.next_segment().recipes(Monitor())[:1]:
            save("recipe", varint(size), varint(file_size), *map(field, parts), text[:size])


def main():
    save_recipes()
    for frozen in ARCHIVES:
        save_frozen(frozen)
    source = GENOME[:3000]
    for seed, records in enumerate(
        [
            pairs(12, source[:500], errors=0.02),
            pairs(12, source, insert=70),
            pairs(12, source, starts=[5, 1900]),
            long_reads(6, source[:900], length=500),
            *(odd_reads(12, source, seed) for seed in range(4)),
        ]
    ):
        for tries_adaptive in (False, True):
            save_placement(records, with_classes=seed % 2 == 0, tries_adaptive=tries_adaptive)
    for count in (2, 3, 4):
        save("mates", varint(count), varint(100), *map(field, mate_files(count, 5).values()))
    for rows, parity_rows in ((9, 2), (40, 7), (200, 33)):
        shape = b"".join(map(varint, (1, rows, parity_rows, 100)))
        save("parity", shape, field(b"\x00\x05"), field(source[:500]))
    for effort in range(5):
        text = source[:1500] + mutated(source[:1500], 0.03, effort)
        reference, bases = (seq.split(each, Monitor())[0] for each in (source[900:], text))
        save("superblock_encoder", varint(effort), field(reference), bases)
    save("fasta_split", b">r\nA-A--AA-A-A-AN-A-A-AA\n" * 6)
    for seed in range(20):
        save_split("fasta", seq.split, fasta_like(seed)[:2000])
    records = sample_reads(12, 30)
    plain = fastq_text(records)
    save_reads(plain)
    save_reads(b"\xef\xbb\xbf" + plain.replace(b"\n", b" \r\n", 9).replace(b"GA", b"n\nu")[:-9])
    save_reads(b"@83ccd09b-02bf-4623-b1e5-2233a3fb1d35 007 length=4\nAC\nGT\n+x\nII\n@I\n" * 3)
    save_reads(
        fastq_text((name, bases * 4, bytes(range(33, 153))) for name, bases, _ in records[:3])
    )
    for text in (
        genome(300).replace(b"G", b"A") * 6,
        genome(9000).replace(b"C", b"T"),
        LAMBDA[:5000] * 2,
    ):
        for settings in _SETTINGS:
            save_payloads(text, **settings)


if __name__ == "__main__":
    main()
