"""The intact bytes of a damaged archive or collection."""

from __future__ import annotations

import io
from collections.abc import Generator
from contextlib import closing, suppress
from typing import BinaryIO, cast

from .._collection.salvage import begins_as_collection
from .._collection.salvaged import Salvage
from .._errors import CorruptError
from .._io.stores import StoreFile, open_store
from .._pipeline import Progress
from .._read.decoding import Decoding
from .._read.reader import Content
from .._read.salvage import Damage, salvage_content


def salvage_any(
    file: BinaryIO, decoding: Decoding, damage: Damage, progress: Progress | None
) -> Generator[Content, None, None]:
    with closing(open_store(file)) as store:
        if begins_as_collection(store):
            salvage = None
            with suppress(CorruptError, ValueError):
                salvage = Salvage(store, decoding)
            if salvage is not None and not salvage.has_unknown_members:
                yield from salvage.content(damage)
                return
            # Without all the directories, every intact block is still worth having.
            damage.is_found = True
        file = cast(BinaryIO, io.BufferedReader(StoreFile(store)))
        yield from salvage_content(file, *decoding, damage, progress)
