"""Decode each archive and check every checksum, writing nothing. Silence means intact."""

from __future__ import annotations

import argparse
import os
from collections.abc import Generator

from ..._api.coding import Decompressor
from ..._api.content import archive_content
from ..._errors import DAMAGE, CorruptError
from ..._io.source import PeekableSource, Store
from ..._pipeline import Progress
from ..._read.blocks import Content
from ..reading import add_reading_arguments
from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.set_defaults(force=False, rm=False, salvage=False)


def run(arguments: argparse.Namespace) -> int:
    with open(os.devnull, "wb") as nowhere:
        return decompress.decompress_all(arguments, lambda name: nowhere, _Tester)


class _Tester(Decompressor):
    """Mends nothing, but says of damage whether `repair` would."""

    def content(
        self, source: PeekableSource, progress: Progress | None = None
    ) -> Generator[Content, None, None]:
        origin = source.tell()
        try:
            yield from archive_content(source, self.decoding, progress)
        except DAMAGE as error:
            if origin is None or (advice := _advice(source.store_from(origin))) is None:
                raise
            raise CorruptError(f"{error}; {advice}") from None


def _advice(store: Store) -> str | None:
    from ..._recovery.verdict import judge

    try:
        verdict = judge(store)
    except DAMAGE:
        return None
    if not verdict.is_whole:
        return f"`dnacomp repair` will not do: {verdict.what_remains()}"
    return "`dnacomp repair` will mend it" if verdict.mending.mended_bytes else None
