"""Decode each archive and check every checksum, writing nothing. Silence means intact."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path

from ..._api.coding import Decompressor
from ..._errors import DAMAGE, CorruptError, damaged
from ..._io.protected import Inputs
from ..._io.source import PeekableSource, Store
from ..._printing import text_cell
from ..._read.blocks import Content
from ..._read.mending import MendableStore
from .. import flags, reports
from ..messages import UsageError, for_each_file, progress_bar
from ..reading import add_reading_arguments, decompressor_of
from . import decompress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.set_defaults(force=False, rm=False, salvage=False, plain=False)
    parser.add_argument(
        "--against",
        metavar="DIR",
        help="of a collection: name each file of DIR that differs, is missing or is extra",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.against is not None:
        if len(names := flags.input_names(arguments)) > 1:
            raise UsageError("--against is for one collection")
        return for_each_file(names, lambda name: _compare(name, arguments))
    with open(os.devnull, "wb") as nowhere:
        return decompress.decompress_all(arguments, lambda name: nowhere, _Tester)


class _Tester(Decompressor):
    """Mends nothing, but says of damage whether `repair` would."""

    def _with_damage_handled(
        self,
        source: PeekableSource,
        read: Callable[[PeekableSource], Generator[Content, None, None]],
    ) -> Generator[Content, None, None]:
        origin = source.tell()
        try:
            yield from read(source)
        except DAMAGE as error:
            if origin is None or (advice := _advice(source.store_from(origin))) is None:
                raise
            # Recovery data shows that it is an archive after all.
            cause = str(error).replace(
                "not a dnacomp archive", "damaged archive: its start is lost"
            )
            raise CorruptError(f"{cause}; {advice}") from None


def _advice(store: Store) -> str | None:
    from ..._recovery.verdict import judge

    try:
        verdict = judge(store)
    except DAMAGE:
        return None
    if not verdict.is_whole:
        return f"`dnacomp repair` will not do: {verdict.what_remains()}"
    return "`dnacomp repair` will mend it" if verdict.mending.mended_bytes else None


def _compare(name: str, arguments: argparse.Namespace) -> None:
    from ..._collection.checking import differences
    from ..._collection.members import MemberReader

    decoding, folder = decompressor_of(arguments).decoding, Path(arguments.against)
    with (
        closing(MemberReader.open(flags.input_of(name), decoding)) as reader,
        progress_bar(name, quiet=arguments.quiet, total=sum(reader.sizes)) as progress,
    ):
        found = differences(reader, folder, Inputs([name]), progress)
    with reports.opened(None, arguments) as output:
        output.write("".join(f"{how}\t{text_cell(file)}\n" for file, how in found.items()).encode())
    if found:
        raise ValueError(f"{folder} does not match it, in {len(found):,} of the names")
    # The files may be deleted next, so the collection must be sound without mending.
    if isinstance(store := reader.store, MendableStore) and store.mending is not None:
        raise damaged("it matches once it is mended; run `dnacomp repair`")
