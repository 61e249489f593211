"""The analysis commands, each beside `gzip -6` on the same file: `bench/run analysis`."""

from __future__ import annotations

import sys

from .inputs import input_path
from .measure import run_measured

_TASKS = {
    "chrx70": ("profile", "profile --fast", "entropy", "repeats"),
    "hpylori5": ("distance",),
}


def main() -> None:
    print(f"{'':<26}{'seconds':>9}{'x gzip -6':>11}{'peak MB':>9}")
    for name, commands in _TASKS.items():
        path = input_path(name)
        peer = run_measured(["gzip", "-6", "-c", path])
        for command in commands:
            seconds, peak = run_measured([sys.executable, "-m", "dnacomp", *command.split(), path])
            label = f"{command} {name}"
            print(f"{label:<26}{seconds:>9.1f}{seconds / peer.seconds:>11.2f}{peak / 1e6:>9.0f}")


if __name__ == "__main__":
    main()
