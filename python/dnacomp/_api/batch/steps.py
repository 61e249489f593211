"""`Transfer.compress` in two steps, between which a worker writes the archive as a draft."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..._io.access import Access
from ..._io.drafts import adopt_draft
from ..._io.input import stamp
from ..._io.output import check_output
from ..._notes import note
from ..coding import Compressor
from ..naming import Unpacking, archive_name, choose_unpacking
from ..transfer import Transfer


class Checked(NamedTuple):
    """A compression that has passed its checks."""

    target: Path
    makes_file: bool
    """False if the target is a device or a pipe."""
    status: os.stat_result
    """The source's status before the worker read it."""
    access: Access | None
    unpacking: Unpacking


def check(transfer: Transfer, compressor: Compressor, *, raw: bool) -> Checked:
    """The step before the worker. It changes no file."""
    with transfer.open_source(compressor.reference_status) as source:
        unpacking = choose_unpacking(source, raw=raw, exact=compressor.is_exact)
        access = source.access
    target = transfer.archive_target(unpacking)
    assert isinstance(target, Path)
    assert source.status is not None
    return Checked(target, _check_target(transfer, target), source.status, access, unpacking)


def adopt(transfer: Transfer, checked: Checked, draft: Path) -> Path:
    """The step after the worker, which has verified `draft` if the source is to be deleted."""
    _check_target(transfer, checked.target)
    adopt_draft(draft, checked.target, force=transfer.force, sync=transfer.remove)
    # A warning that the worker logged may never reach the user.
    with suppress(OSError):
        if stamp(transfer.source_path.stat()) != stamp(checked.status):
            note(transfer.source, "warning: it changed while it was compressed", is_warning=True)
    before, after = checked.status.st_size, checked.target.stat().st_size
    transfer.totals.add(before, after)
    transfer.note_on_archive(checked.target, checked.unpacking)
    transfer.conclude(checked.target, checked.status, is_file=True)
    return checked.target


def possible_paths(transfer: Transfer) -> list[Path]:
    """The source, and every name that its archive may get, whatever the source holds."""
    source = transfer.source_path
    if isinstance(transfer.target, Path):
        return [source, transfer.target]
    return [source, *(archive_name(source, is_unpacked=unpacked) for unpacked in (False, True))]


def _check_target(transfer: Transfer, target: Path) -> bool:
    if transfer.force:
        transfer.written.refuse_as_output(target)
    return check_output(target, transfer.inputs, force=transfer.force)
