"""The FASTA records of a collection's members. A record ends where its member does."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from .._format.directory import Holds
from .._io.source import MemoryStore
from .._read.cache import Category
from .._read.catalog import Catalog, File, read_catalog
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader
from .._records.flaws import not_fasta
from .members import Group, MemberReader
from .new_member import HEAD_BYTES

_CATALOGS: Category[Catalog] = Category(4, lambda catalog: catalog.table.size_in_bytes)
_REPACKED: Category[memoryview] = Category(2, len)


def records_of_member(reader: MemberReader, number: int) -> Records:
    group, name = reader.group_of(number), reader.names[number]
    if not _has_fasta_mates(group) and _is_known_fastq(reader, group, number):
        raise ValueError(not_fasta("FASTQ", name))
    content, start, end = fasta_span(reader, number)
    sources, files = [content], [File(name, 0, start, end)]
    catalog = reader.cache.get(_CATALOGS, number, lambda: read_catalog(sources, files))
    return Records(RegionReader(sources, catalog))


def fasta_span(reader: MemberReader, number: int) -> tuple[RangeReader, int, int]:
    """Some content, and the range of it that is the member. Raises for a mate in FASTQ."""
    if _has_fasta_mates(group := reader.group_of(number)):
        return _repacked(reader, number), 0, reader.sizes[number]
    if group.mates is not None:
        raise ValueError(not_fasta("FASTQ", reader.names[number]))
    return reader.ranges_of(group), *group.span(number)


def records_of_each(
    reader: MemberReader, numbers: Sequence[int], note: Callable[[str], object]
) -> Iterator[tuple[int, Records]]:
    """Among several members, those that are not FASTA are passed over, unless all are."""
    passed_over = 0
    for number in numbers:
        try:
            records = records_of_member(reader, number)
        except ValueError:
            if (passed_over := passed_over + 1) == len(numbers):
                raise
            note(f"passed over a member that is not FASTA: {reader.names[number]}")
        else:
            yield number, records


def records_of_all(reader: MemberReader) -> Records:
    """Members that are not FASTA are passed over, unless there is no other."""
    if not reader.names:
        raise ValueError("the collection has no members")
    sources: list[RangeReader] = []
    files: dict[int, File] = {}
    reads: list[str] = []
    for group in reader.groups:
        if _has_fasta_mates(group):
            for number in group.numbers:
                files[number] = File(reader.names[number], len(sources), 0, reader.sizes[number])
                sources.append(_repacked(reader, number))
            continue
        for number in group.numbers:
            if _is_known_fastq(reader, group, number):
                reads.append(reader.names[number])
            else:
                files[number] = File(reader.names[number], len(sources), *group.span(number))
        if any(number in files for number in group.numbers):
            sources.append(reader.ranges_of(group))
    if not sources:
        raise ValueError(not_fasta("FASTQ", reads[0]))
    listed = [files[number] for number in reader.order if number in files]
    return Records(RegionReader(sources, read_catalog(sources, listed, reads)))


def _is_known_fastq(reader: MemberReader, group: Group, number: int) -> bool:
    """Small files of other kinds may follow reads in their section, even FASTA with a title."""
    holds = group.sections[0].directory.holds
    may_be_other = number != group.numbers.start and reader.sizes[number] < HEAD_BYTES
    return group.mates is not None or (holds is Holds.READS and not may_be_other)


def _has_fasta_mates(group: Group) -> bool:
    interleaving = group.sections[0].directory.interleaving
    return interleaving is not None and interleaving.is_fasta


def _repacked(reader: MemberReader, number: int) -> RangeReader:
    """A mate is no range of its section's text, so it is decoded and held at two bits a base."""
    from .._settings import choose_settings
    from .._write.writer import ArchiveWriter

    def repack() -> memoryview:
        archive, settings = bytearray(), choose_settings(1, "pack", {})
        with ArchiveWriter(archive.extend, settings, reader.decoding.threads) as writer:
            for piece in reader.pieces(number):
                writer.write(memoryview(piece))
            writer.finish()
        return memoryview(archive)

    # Mounted collections share a cache, so the number alone is not a key.
    store = MemoryStore(reader.cache.get(_REPACKED, (reader, number), repack))
    return RangeReader(store, reader.decoding, reader.cache)
