"""Codes the side streams of a block, each in the way that makes it smallest at the level."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from .._bases import Bases
from .._format.frames import Kind
from .._format.streams import EMPTY, FASTA_GAPS, FASTA_RUNS, CodedStream, Coding
from .._levels import Level
from .._native import Monitor, fastq, seq, zstd
from .._native import streams as stream_models

_MIN_BYTES_FOR_ZSTD = 24
# zstd is tried on a modelled stream only if zstd's level 1 wins on a sample of this size.
_SAMPLE_BYTES = 32 << 10
_MANY_BASES = 2 << 20
_MIN_BYTES_FOR_FAST_MODELS = 512
# Larger gap streams of an alignment skip the general models, which are slow and lose to COLUMNS.
_MAX_MODELLED_GAP_BYTES = 16 << 10
# With fewer qualities, the mixing model is always tried: it is quick enough, and stores no tables.
_MANY_QUALITIES = 256 << 10
# With fewer qualities, the context tree never beats the mixing model.
_MIN_QUALITIES_FOR_TREE = 32 << 10


class _Models(NamedTuple):
    """The codings worth trying on one kind of stream."""

    adaptive: Coding | None
    fast: Coding | None = None
    large_bytes: int = 0
    """From this size of stream on, the default level tries the fast model alone."""
    repeats_far: bool = False
    """Whether zstd may win through repeats that no sample shows."""


_NUMBERS = _Models(Coding.NUMBERS)
_SYMBOLS = _Models(Coding.NUMBERS, Coding.TEXT, 64 << 10)
# With the adaptive model, a soft-masked genome's case decodes three times as slowly as its bases.
_CASE = _Models(Coding.NUMBERS, Coding.REPEATED_NUMBERS, 2 << 10)
# The annotation in a row of GenBank files repeats from one file to the next.
_EXCEPTIONS = _SYMBOLS._replace(repeats_far=True)
_FASTA = (_Models(Coding.NAMES), *[_NUMBERS] * 3, _CASE, *[_NUMBERS] * 3, _EXCEPTIONS)

_READ_NAMES = _Models(Coding.NAMES, Coding.NAME_COLUMNS, 64 << 10)
_READ_NUMBERS = [_Models(Coding.NUMBERS, Coding.REPEATED_NUMBERS, 4 << 10)] * 4
_STRAY = _Models(None, Coding.TEXT)
# In the order of docs/format/reads.md, without the qualities.
_FASTQ = (_READ_NAMES, *_READ_NUMBERS, _READ_NAMES, _STRAY, *_READ_NUMBERS, _SYMBOLS)
_FASTA_READS = (_READ_NAMES, *_READ_NUMBERS[:3], *_READ_NUMBERS, _SYMBOLS)

_ENCODERS: dict[Coding, Callable[[bytes, Monitor], bytes | None]] = {
    Coding.NAMES: stream_models.encode_names,
    Coding.NUMBERS: stream_models.encode_numbers,
    Coding.NAME_EDITS: stream_models.encode_name_edits,
    Coding.NAME_COLUMNS: stream_models.encode_name_columns,
    Coding.REPEATED_NUMBERS: stream_models.encode_repeated_numbers,
    Coding.TEXT: stream_models.encode_text,
}
_MIN_BYTES_FOR_MODEL = {
    Coding.NAMES: 6,
    Coding.NUMBERS: 6,
    Coding.NAME_EDITS: _MIN_BYTES_FOR_FAST_MODELS,
    Coding.NAME_COLUMNS: _MIN_BYTES_FOR_FAST_MODELS,
    Coding.REPEATED_NUMBERS: _MIN_BYTES_FOR_FAST_MODELS,
    Coding.TEXT: 4 << 10,
}


def encode_fasta_streams(
    streams: Sequence[bytes], level: Level, monitor: Monitor
) -> list[CodedStream]:
    columns, kinds = seq.encode_columns(streams, monitor), [*_FASTA]
    if columns is not None and len(streams[FASTA_GAPS]) > _MAX_MODELLED_GAP_BYTES:
        kinds[FASTA_GAPS:] = [_Models(None)] * len(kinds[FASTA_GAPS:])
    coded = _encode_each(streams, kinds, level, monitor)
    gap_bytes = len(coded[FASTA_GAPS].payload) + len(coded[FASTA_RUNS].payload)
    if columns is not None and len(columns) < gap_bytes:
        coded[FASTA_GAPS], coded[FASTA_RUNS] = CodedStream(Coding.COLUMNS, columns), EMPTY
    return coded


def encode_read_streams(
    kind: Kind, bases: Bases, streams: Sequence[bytes], level: Level, threads: int, monitor: Monitor
) -> list[CodedStream]:
    """Qualities are predicted from `bases`. Pass blank bases if the qualities are decoded first."""
    others, qualities, kinds = [*streams], b"", list[_Models](_FASTA_READS)
    if kind is Kind.READS:
        qualities, kinds = others.pop(), [*_FASTQ]
    if bases.length >= _MANY_BASES:
        # The adaptive models would save a few hundred bytes, and add a tenth to the decoding time.
        kinds = [each._replace(large_bytes=_MIN_BYTES_FOR_FAST_MODELS) for each in kinds]
        if len(others[-1]) < _SYMBOLS.large_bytes:
            kinds[-1] = kinds[-2]
    coded = _encode_each(others, kinds, level, monitor)
    if qualities:
        candidates = _code_qualities(bases, streams, level, threads, monitor)
        best = min(candidates, key=lambda candidate: len(candidate.payload))
        coded.append(_or_zstd(best, qualities, level, monitor))
    return coded


def _encode_each(
    streams: Sequence[bytes], kinds: Sequence[_Models], level: Level, monitor: Monitor
) -> list[CodedStream]:
    return [
        _encode(stream, kind, level, monitor) if stream else EMPTY
        for stream, kind in zip(streams, kinds, strict=True)
    ]


def _encode(stream: bytes, kind: _Models, level: Level, monitor: Monitor) -> CodedStream:
    """The smallest of `stream` itself, zstd and the models that the level tries."""
    models: list[Coding | None] = [kind.adaptive, kind.fast]
    if not level.models_streams:
        models = [Coding.NAME_EDITS if kind.adaptive is Coding.NAMES else None]
    elif kind.fast and level.prefers_fast_models and len(stream) >= kind.large_bytes:
        models = [kind.fast]
    best = CodedStream(Coding.RAW, stream)
    for model in models:
        if model is not None and len(stream) >= _MIN_BYTES_FOR_MODEL[model]:
            payload = _ENCODERS[model](stream, monitor)
            if payload is not None and len(payload) < len(best.payload):
                best = CodedStream(model, payload)
    return _or_zstd(best, stream, level, monitor, samples=not kind.repeats_far)


def _or_zstd(
    coded: CodedStream, stream: bytes, level: Level, monitor: Monitor, *, samples: bool = True
) -> CodedStream:
    """The smallest of `coded`, the raw `stream` and zstd."""
    if len(stream) <= len(coded.payload):
        coded = CodedStream(Coding.RAW, stream)
    if len(coded.payload) < _MIN_BYTES_FOR_ZSTD:
        return coded
    sample = memoryview(stream)[: _SAMPLE_BYTES * (16 if level.models_streams else 1)]
    if samples and coded.coding != Coding.RAW and len(sample) < len(stream):
        # zstd wins only through long repeats, and then by a wide margin.
        rate = len(zstd.compress(sample, 1, monitor)) / len(sample)
        if rate * len(stream) > 0.85 * len(coded.payload):
            return coded
    compressed = zstd.compress(stream, level.zstd_level, monitor)
    return CodedStream(Coding.ZSTD, compressed) if len(compressed) < len(coded.payload) else coded


def _code_qualities(
    bases: Bases, streams: Sequence[bytes], level: Level, threads: int, monitor: Monitor
) -> Iterator[CodedStream]:
    """The qualities under each coder that the level tries."""
    count = len(streams[-1])
    if level.qualities == "rans" and count >= _MANY_QUALITIES:
        payload = fastq.encode_qualities("quick", bases, streams, threads, monitor)
        yield CodedStream(Coding.QUALITY_TREE, payload)
        return
    if level.qualities == "rans":
        yield CodedStream(Coding.RANS, stream_models.encode_rans(streams[-1], monitor))
        return
    if not (level.prefers_fast_models and count >= _MANY_QUALITIES):
        size: Literal["light", "thorough"] = (
            "thorough" if level.qualities == "thorough" else "light"
        )
        payload = fastq.encode_qualities(size, bases, streams, threads, monitor)
        yield CodedStream(Coding.QUALITIES, payload)
    if count >= _MIN_QUALITIES_FOR_TREE:
        payload = fastq.encode_qualities("tree", bases, streams, threads, monitor)
        yield CodedStream(Coding.QUALITY_TREE, payload)
