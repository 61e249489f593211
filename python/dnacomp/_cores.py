"""How many cores this process can keep busy, which is the default number of threads."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache


def usable_cores() -> int:
    """The cores that the process may run on, or fewer if a CPU quota or SLURM says so."""
    # From Python 3.13, `os.process_cpu_count` itself honours this variable and -X cpu_count.
    setting = os.environ.get("PYTHON_CPU_COUNT", "")
    if hasattr(os, "process_cpu_count"):
        cores: int = os.process_cpu_count() or 1
    elif setting.isdecimal() and int(setting):
        cores = int(setting)
    elif hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    # Not every cluster confines a job to the cores that the job asked for.
    if (allotted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        cores = min(cores, int(allotted) or cores)
    return min(cores, cgroup_quota() or cores)


@cache
def cgroup_quota(root: str | os.PathLike[str] = "/") -> int | None:
    """The tightest CPU quota on this process's cgroups and their parents, in cores, rounded up."""
    quotas = []
    with suppress(OSError, ValueError):
        for folder, files in _cgroup_folders(root):
            # No quota is spelled "max" in version 2 and -1 in version 1.
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join(_read(folder, file) for file in files).split())
                if quota > 0 and period > 0:
                    quotas.append(-(-quota // period))
    return min(quotas, default=None)


def _cgroup_folders(root: str | os.PathLike[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each folder that may hold a quota, and the files with the quota and its period."""
    for line in _read(root, "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        files: tuple[str, ...]
        if not controllers:
            mount, files = "sys/fs/cgroup", ("cpu.max",)
        elif "cpu" in controllers.split(","):
            mount, files = "sys/fs/cgroup/cpu", ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        else:
            continue
        # The walk includes the mount point, since a container often has its own cgroup there.
        parts = [part for part in group.split("/") if part]
        for depth in range(len(parts), -1, -1):
            yield os.path.join(root, mount, *parts[:depth]), files


def _read(folder: str | os.PathLike[str], name: str) -> str:
    with open(os.path.join(folder, name), "rb") as file:
        return os.fsdecode(file.read())
