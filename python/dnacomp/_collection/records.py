"""The FASTA records of a collection's members. A record ends where its member does."""

from __future__ import annotations

from .._format.directory import Holds
from .._read.cache import Category
from .._read.catalog import Catalog, File, read_catalog
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader
from .._records.flaws import not_fasta
from .members import MemberReader
from .new_member import HEAD_BYTES

_CATALOGS: Category[Catalog] = Category(4, lambda catalog: catalog.table.size_in_bytes)


def records_of_member(reader: MemberReader, number: int) -> Records:
    group, name = reader.group_of(number), reader.names[number]
    # Only small files of other kinds share a section with reads.
    is_large = reader.sizes[number] >= HEAD_BYTES
    if group.mates is not None or (is_large and group.sections[0].directory.holds is Holds.READS):
        raise ValueError(not_fasta("FASTQ", name))
    sources, files = [reader.ranges_of(group)], [File(name, 0, *group.span(number))]
    catalog = reader.cache.get(_CATALOGS, number, lambda: read_catalog(sources, files))
    return Records(RegionReader(sources, catalog))


def records_of_all(reader: MemberReader) -> Records:
    """Members that are not FASTA are passed over, unless there is no other."""
    if not reader.names:
        raise ValueError("the collection has no members")
    sources: list[RangeReader] = []
    files: list[File] = []
    reads: list[str] = []
    for group in reader.groups:
        if group.sections[0].directory.holds is Holds.ASSEMBLIES:
            files += (File(reader.names[n], len(sources), *group.span(n)) for n in group.numbers)
            sources.append(reader.ranges_of(group))
        else:
            reads += (reader.names[number] for number in group.numbers)
    if not sources:
        raise ValueError(not_fasta("FASTQ", reads[0]))
    catalog = read_catalog(sources, files)
    catalog.passed_over |= dict.fromkeys(reads, "FASTQ")
    return Records(RegionReader(sources, catalog))
