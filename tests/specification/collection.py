"""The members of a collection: docs/format/collection.md."""

from typing import NamedTuple

from . import frames
from .fields import Fields
from .libraries import checksum, unzstd

MARKER_SIZE = 26
MATES, LANES = 2, 3
HAS_TIMES, IS_EXACT, HAS_SHIFTS = 2, 4, 8


class Member(NamedTuple):
    name: bytes
    content: bytes
    time: int | None


def _marker(body, kind=frames.COMMIT):
    body, header = body.to_bytes(8, "little"), frames.MAGIC + b"\x01"
    end = b"\xcf\x01\x00" + checksum(b"\x00", 256 + frames.END)
    return header + bytes([kind, 8]) + body + checksum(body, 256 + kind) + end


def is_collection(data):
    return data[5] in (frames.COMMIT, frames.LINKED_COMMIT)


def _commits(data):
    """The bytes of each commit's sections, and what follows the last marker's bytes."""
    fields, found, kind = Fields(data), [], None
    while not (found and _is_pending(data[fields.position :])):
        marker = data[fields.position :][:MARKER_SIZE]
        if not is_collection(marker) and marker[5] != frames.RECOVERY:
            break
        kind, body = marker[5], int.from_bytes(marker[7:15], "little")
        assert fields.take(MARKER_SIZE) == _marker(body, kind)
        taken = fields.take(body % 2**48 if kind == frames.LINKED_COMMIT else body)
        found += [] if kind == frames.RECOVERY else [taken]
    rest = fields.rest()
    assert kind == frames.COMMIT or rest.startswith(_marker(2**64 - 1))
    return found, rest


def _is_pending(rest):
    return _marker(2**64 - 1).startswith(rest[:MARKER_SIZE])


def finished(data):
    """`data` without an unfinished commit."""
    rest = _commits(data)[1]
    return data[: len(data) - len(rest)] if _is_pending(rest) else data


def other_archives(data):
    rest = _commits(data)[1]
    return b"" if _is_pending(rest) else rest


def sections(data):
    """Each directory's body, with the frames of its data and the RECIPE frames after those."""
    for commit in _commits(data)[0]:
        archives = frames.archives(commit)
        for (directory, _), own, (*after, _) in zip(archives, archives, archives, strict=True):
            recipes = after if after[0].kind == frames.RECIPE else []
            (copy,) = next(archives)[:-1] if recipes else after
            assert (directory.kind, copy.kind) == (frames.DIRECTORY, frames.DIRECTORY_COPY)
            assert directory.body == copy.body
            yield directory.body, own, recipes


def _column(fields):
    length, compressed = divmod(fields.number(), 2)
    return unzstd(fields.take(length)) if compressed else fields.take(length)


def _table(fields, count):
    columns = [_column(fields) for _ in range(fields.number())]
    return [bytes(column[member] for column in columns).ljust(8, b"\0") for member in range(count)]


def _separated(content, script, count, lines):
    members = [bytearray() for _ in range(count)]
    while script:
        for _ in range(script.number()):
            for member in members:
                member += b"".join(content.line() + b"\n" for _ in range(lines))
        for member in members:
            member += content.take(script.number())
    return members


def _mates(content, script, count, added, lines):
    contents = _separated(content, Fields(script), count, lines)
    for number, member in enumerate(contents):
        if added >> number & 1:
            assert member.pop() == ord("\n")
    return contents


def _shifts(table):
    shift = 0
    for value in table:
        half, is_odd = divmod(int.from_bytes(value, "little"), 2)
        yield (shift := shift + (-half - 1 if is_odd else half))


def in_order(stored):
    """The members of a whole collection, from the order in which they are stored."""
    places = {number + shift: member for number, (member, shift) in enumerate(stored)}
    return [places[place] for place in range(len(stored))]


def members(directory, data_frames, content, exact_fields=None):
    """Each member of a section, with its shift. The list `exact_fields` gets any originals."""
    fields, content = Fields(directory), Fields(content)
    holds, flags, _, _, stored_size, count = (fields.number() for _ in range(6))
    assert stored_size == data_frames[-1].position + data_frames[-1].span
    names = _column(fields).split(b"\0")
    sizes = [int.from_bytes(size, "little") for size in _table(fields, count)]
    times = [None] * count
    if flags & HAS_TIMES:
        times = [int.from_bytes(time, "little", signed=True) for time in _table(fields, count)]
    shifts = [*_shifts(_table(fields, count))] if flags & HAS_SHIFTS else [0] * count
    lines = 2 if flags & 16 else 4
    if holds == MATES:
        added = fields.number()
        contents = _mates(content, _column(fields), count, added, lines)
    elif holds == LANES:
        lanes, contents = Fields(_column(fields)), []
        while lanes:
            mates, added = lanes.number(), lanes.number()
            assert 1 <= mates <= 8
            contents += _mates(content, lanes.take(lanes.number()), mates, added, lines)
    else:
        contents = [content.take(size) for size in sizes]
    if flags & IS_EXACT:
        fields.number()
        ([] if exact_fields is None else exact_fields).append(fields.counted())
    assert not any([fields, content])
    assert [*map(len, contents)] == sizes
    found = [Member(*each) for each in zip(names, map(bytes, contents), times, strict=True)]
    return zip(found, shifts, strict=True)
