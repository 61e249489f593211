"""One input compressed or decompressed into one output, where each is a path or an open stream."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from .._format.frames import EXACT_START, starts_collection
from .._io import compressed
from .._io.descriptors import can_seek, is_descriptor_name
from .._io.input import InputFile, open_input
from .._io.output import Output, open_output
from .._io.protected import Inputs, Written
from .._io.removal import remove_input
from .._io.suffixes import named_compression
from .._io.urls import file_name_of, url_of
from .._pipeline import Progress
from .._read.mending import start_as_written
from .coding import Compressor, Decompressor
from .content import unpacked_content
from .naming import Unpacking, archive_name, choose_unpacking, content_name

if TYPE_CHECKING:
    from .._read.salvage import Damage


class Totals:
    """What the compressions of one command have read and written."""

    def __init__(self) -> None:
        self.before = self.after = 0

    def add(self, before: int, after: int) -> None:
        self.before, self.after = self.before + before, self.after + after


class Transfer:
    """`compress` and `decompress` return the output's path, if it has one.

    A `target` of `None` is named after the source. `note` receives messages about what the user
    might not expect. The transfers of a batch share `inputs`, to which each adds its source and
    reference, and `written`.
    """

    def __init__(
        self,
        source: Path | BinaryIO,
        target: Path | BinaryIO | None,
        *,
        force: bool = False,
        remove: bool = False,
        progress: Progress | None = None,
        note: Callable[[str], object] = lambda message: None,
        inputs: Inputs | None = None,
        written: Written | None = None,
        totals: Totals | None = None,
    ) -> None:
        self.source, self.target = source, target
        self.force, self.remove = force, remove
        self.progress, self.note = progress, note
        self.inputs, self.written = inputs or Inputs(), written or Written()
        self.totals = totals or Totals()

    def compress(self, compressor: Compressor, *, verify: bool, raw: bool) -> Path | None:
        with self.open_source(compressor.reference_status) as source:
            unpacking = choose_unpacking(source, raw=raw, exact=compressor.is_exact)
            target = self.archive_target(unpacking)
            if not isinstance(target, Path) or is_descriptor_name(target):
                from .appended import refuse_collection

                refuse_collection(target)
            compression = None if unpacking.is_exact else unpacking.compression
            content = compressed.content(source, compression, compressor.threads)
            progress = self._progress_in(source.file) if unpacking.compression else self.progress

            encode = compressor.encoder(progress, source.label if unpacking.is_exact else None)
            with self._open_target(target, source, bgzf=False) as output:
                if verify or self.remove:
                    from .verify import encode_verified

                    encode_verified(encode, content, output, compressor)
                else:
                    encode(content, output.write)
            self.totals.add(source.size_read, output.size)
        self.note_on_archive(target, unpacking)
        return self.conclude(target, source.status, is_file=output.is_file)

    def decompress(
        self, decompressor: Decompressor, damage: Damage | None = None, *, plain: bool = False
    ) -> Path | None:
        """With `damage`, goes on past whatever is damaged and records it there.

        With `plain`, an exact archive gives its content, and not the gzip file.
        """
        with self.open_source(decompressor.reference_status) as source:
            target = content_name(self.source_path) if self.target is None else self.target
            # A salvage reads the file by itself, so nothing may be taken that cannot be put back.
            start = start_as_written(source) if damage is None or source.tell() == 0 else b""
            is_exact = start.startswith(EXACT_START)
            if damage is not None and source.tell() == 0:
                source.seek(0)
            if damage is None:
                if isinstance(target, Path) and starts_collection(start):
                    self._note_on_collection()
                content = decompressor.content(source, self.progress, plain=plain)
            else:
                content = decompressor.salvage(source.file, damage, self.progress, source.label)
            if plain and not is_exact and self._may_hold_packed_file():
                content, is_exact = unpacked_content(content, decompressor.decoding)
            if is_exact and (plain or damage is not None) and self.target is None:
                target = compressed.uncompressed_name(content_name(self.source_path))
            # Only a name that the user chose compresses: x.gz.dnac gives back x.gz exactly.
            bgzf = False if self.target is None else None
            with (
                self._open_target(
                    target, source, bgzf=bgzf, threads=decompressor.threads
                ) as output,
                closing(content),
            ):
                for piece in content:
                    output.write(piece)
        return self.conclude(target, source.status, is_file=output.is_file)

    @property
    def source_path(self) -> Path:
        """What the output is named after. The output of a URL goes to the current folder."""
        if (url := url_of(self.source)) is not None:
            return Path(file_name_of(url))
        assert isinstance(self.source, Path)
        return self.source

    @contextmanager
    def open_source(self, reference: os.stat_result | None) -> Iterator[InputFile]:
        with open_input(self.source) as source:
            status = source.status
            if self.remove and status and reference and os.path.samestat(status, reference):
                raise ValueError("will not delete the reference, which decoding needs")
            self.inputs.add(status)
            self.inputs.add(reference, "the reference")
            yield source

    def archive_target(self, unpacking: Unpacking) -> Path | BinaryIO:
        if self.target is not None:
            return self.target
        is_unpacked = unpacking.compression is not None and not unpacking.is_exact
        return archive_name(self.source_path, is_unpacked=is_unpacked)

    def note_on_archive(self, target: Path | BinaryIO, unpacking: Unpacking) -> None:
        if unpacking.note:
            self.note(unpacking.note)
        # Compressed again, an archive would be no smaller, and would lose regions and salvage.
        if tool := named_compression(target):
            self.note(f"{target} is a dnacomp archive, despite its name; {tool} cannot read it")

    def conclude(
        self, target: Path | BinaryIO, status: os.stat_result | None, *, is_file: bool
    ) -> Path | None:
        """Records the finished output, and deletes the source if that was asked for."""
        path = target if isinstance(target, Path) else None
        if path is not None and is_file:
            self.written.add(path)
        if self.remove and isinstance(self.source, Path) and status is not None:
            if not is_file:
                self.note("kept, since the output is not a regular file")
            elif not remove_input(self.source, status):
                self.note("kept, since it is not a regular file")
            elif status.st_nlink == 1:
                self.inputs.discard(status)
        return path

    def _may_hold_packed_file(self) -> bool:
        """As in `compress`, a name such as x.bam.dnac says that compression is part of the file."""
        if not isinstance(self.source, Path):
            return True
        return compressed.has_compressed_name(Path(self.source.stem))

    def _note_on_collection(self) -> None:
        if self.remove:
            raise ValueError(
                "will not delete a collection, whose members would be joined; extract restores them"
            )
        self.note("joined the members of this collection; extract restores each as a file")

    def _open_target(
        self, target: Path | BinaryIO, source: InputFile, *, bgzf: bool | None, threads: int = 1
    ) -> AbstractContextManager[Output]:
        if self.force and isinstance(target, Path):
            self.written.refuse_as_output(target)
        return open_output(
            target,
            self.inputs,
            force=self.force,
            like=source.access,
            sync=self.remove,
            bgzf=bgzf,
            threads=threads,
        )

    def _progress_in(self, file: BinaryIO) -> Progress | None:
        """Reports the position in a compressed file, since the size of its content is unknown."""
        report = self.progress
        return (lambda _: report(file.tell())) if report and can_seek(file) else report
