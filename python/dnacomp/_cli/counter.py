"""Progress through work that is not counted in bytes."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm


def counter(total: int, *, quiet: bool) -> tqdm[NoReturn]:
    """A bar that is drawn only if standard error is a terminal."""
    from tqdm import tqdm

    return tqdm(
        total=total,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        leave=False,
        delay=0.2,
        disable=quiet or not sys.stderr.isatty(),
    )
