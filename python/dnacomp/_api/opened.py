"""A collection open for reading: what `Collection` and the commands have in common."""

from __future__ import annotations

from functools import cached_property, partial

from .._collection.layout import open_layout
from .._collection.members import MemberReader
from .._collection.names import Selector
from .._format.frames import HEADER, Kind, checksum_bytes, pack_frame
from .._io.protected import Inputs
from .._io.source import MemoryStore
from .._read.cache import Cache
from .._read.reader import Limits
from .._read.region_reader import RegionReader
from .._records.flaws import NOT_FASTA
from .._varint import varint
from .coding import Decompressor
from .records import Records
from .reference import Reference

_MAX_CACHED_MEMBERS = 4
# Up to the size of a block, opening a member in place decodes all of it anyway.
_MAX_DECODED_WHOLE_BYTES = 16 << 20


class OpenCollection:
    def __init__(
        self,
        path: str,
        threads: int | None,
        reference: Reference | None,
        max_output_size: int | None,
        memory_limit: int | None,
    ) -> None:
        decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
        self._store, layout = open_layout(path, decompressor.decoding.limits.memory)
        self.reader = MemberReader(self._store, layout, decompressor.decoding)
        self.names = tuple(self.reader.names)
        self.sizes = tuple(self.reader.sizes)
        self.inputs = Inputs([path])
        """The files that extraction may not replace."""
        self.inputs.add(decompressor.reference_status, "the reference")
        self._records: Cache[int, Records] = Cache(_MAX_CACHED_MEMBERS, lambda records: 0)

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.names)

    def records(self, number: int) -> Records:
        return self._records.get(number, partial(self._read_records, number))

    def close(self) -> None:
        self._store.close()

    def _read_records(self, number: int) -> Records:
        group = self.reader.group_of(number)
        if group.mates is not None:
            raise ValueError(f"{NOT_FASTA} FASTQ")
        span = range(*group.span(number))
        threads, reference, limits = self.reader.decoding
        if len(span) <= _MAX_DECODED_WHOLE_BYTES and limits == Limits():
            # Its records are known only from its text, which the reader of members may have kept.
            archive = _stored_archive(b"".join(self.reader.pieces(number)))
            return Records(RegionReader(archive, threads, None, None))
        return Records(RegionReader(group.data, threads, reference, limits.memory, span))


def _stored_archive(content: bytes) -> MemoryStore:
    size = varint(len(content))
    block = pack_frame(Kind.STORED, (varint(0), size, checksum_bytes(content), content))
    return MemoryStore(memoryview(HEADER + block * bool(content) + pack_frame(Kind.END, [size])))
