"""The files of exact archives: docs/format/recipes.md, and "Exact members" in collection.md."""

import hashlib
from typing import NamedTuple

from . import collection, frames, recipes
from .archive import _content, decode
from .codecs import superblocks
from .fields import Fields

LINK, FOLDER = 3, 4


class Original(NamedTuple):
    name: bytes
    type: int
    mode: int | None
    time: int | None
    data: bytes  # of a file, or the target of a link


def originals(data, seen):
    """`seen` is as in `recipes.rebuild`."""
    if collection.is_collection(data):
        chain = superblocks.Chain()
        for directory, own, recipe_frames in collection.sections(data):
            exact = []
            members = collection.members(directory, own, _content(own, None, chain), exact)
            members = [member for member, _ in members]
            for fields in exact:
                yield from _of_section(Fields(fields), members, [*recipe_frames], seen)
        return
    head, *recipe_frames, _ = next(frames.archives(data))
    fields = Fields(head.body)
    assert (head.kind, fields.number()) == (frames.EXACT, sum(f.span for f in recipe_frames))
    content = decode(data)[: fields.number()]
    file = recipes.rebuild([frame.body for frame in recipe_frames], content, seen)
    assert (fields.number(), fields.rest()) == (len(file), hashlib.md5(file).digest())
    yield Original(b"-", 1, None, None, file)


def _of_section(fields, members, recipe_frames, seen):
    def table(count, signed=False):
        return [
            int.from_bytes(row, "little", signed=signed) for row in collection._table(fields, count)
        ]

    entry_count = fields.number()
    types = table(len(members) + entry_count)
    exact = [(member, kind) for member, kind in zip(members, types, strict=False) if kind]
    modes = [mode - 1 if mode else None for mode in table(len(exact) + entry_count)]
    rows = zip(modes, table(len(modes), signed=True), strict=True)
    for (member, kind), left, size in zip(exact, table(len(exact)), table(len(exact)), strict=True):
        bodies = []
        while left:
            left -= recipe_frames[0].span
            bodies.append(recipe_frames.pop(0).body)
        file = recipes.rebuild(bodies, member.content, seen) if bodies else member.content
        assert (len(file), hashlib.md5(file).digest()) == (size, fields.take(16))
        yield Original(member.name, kind, *next(rows), file)
    words = iter(collection._column(fields).split(b"\0"))
    for kind, row in zip(types[len(members) :], rows, strict=True):
        yield Original(next(words), kind, *row, next(words))
    assert not any([fields, recipe_frames])
