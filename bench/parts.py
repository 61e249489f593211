"""Runs the parts of a report that the command line names, or all of them."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Each part gets a scratch folder of its own."""
    by_name = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or by_name:
        if name not in by_name:
            raise SystemExit(f"The parts are {', '.join(by_name)}; not {name}.")
        with tempfile.TemporaryDirectory() as folder:
            by_name[name](Path(folder))
