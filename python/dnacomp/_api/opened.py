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
from .._read.records import Records
from .reference import Reference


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
        self._store, layout = open_layout(path, decompressor.decoding.memory_limit)
        self.reader = MemberReader(self._store, layout, decompressor.decoding)
        self.names = tuple(self.reader.names)
        self.sizes = tuple(self.reader.sizes)
        self.inputs = Inputs([path])
        """The files that extraction may not replace."""
        self.inputs.add(decompressor.reference_status, "the reference")

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.names)

    def records(self, number: int) -> Records:
        from .._collection.records import records_of_member

        return records_of_member(self.reader, number)

    def close(self) -> None:
        self._store.close()
