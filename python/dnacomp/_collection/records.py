"""The FASTA records of a collection's members. A record ends where its member does."""

from __future__ import annotations

from .._format.directory import Holds
from .._read.cache import Category
from .._read.catalog import Catalog, File, read_catalog
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader
from .._records.flaws import not_fasta
from .members import Group, MemberReader
from .new_member import HEAD_BYTES

_CATALOGS: Category[Catalog] = Category(4, lambda catalog: catalog.table.size_in_bytes)


def records_of_member(reader: MemberReader, number: int) -> Records:
    group, name = reader.group_of(number), reader.names[number]
    if _is_known_fastq(reader, group, number):
        raise ValueError(not_fasta("FASTQ", name))
    sources, files = [reader.ranges_of(group)], [File(name, 0, *group.span(number))]
    catalog = reader.cache.get(_CATALOGS, number, lambda: read_catalog(sources, files))
    return Records(RegionReader(sources, catalog))


def records_of_all(reader: MemberReader) -> Records:
    """Members that are not FASTA are passed over, unless there is no other."""
    if not reader.names:
        raise ValueError("the collection has no members")
    sources: list[RangeReader] = []
    files: dict[int, File] = {}
    reads: list[str] = []
    for group in reader.groups:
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
