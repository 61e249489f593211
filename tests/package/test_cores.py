"""The default number of threads follows the limits that the process runs under."""

import os
import subprocess
import sys

import pytest

from dnacomp import _cores
from dnacomp._arguments import thread_count

V1 = "4:memory:/other\n3:cpu,cpuacct:/job\n"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "max 100000"}, None),
        ("0::/\n", {"cpu.max": "150000 100000"}, 2),
        ("0::/a/b\n", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        ("0::/not/mounted\n", {"cpu.max": "5000 100000"}, 1),
        (V1, {"cpu/job/cpu.cfs_quota_us": "400000", "cpu/job/cpu.cfs_period_us": "100000"}, 4),
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
        ("nonsense", {}, None),
    ],
)
def test_the_tightest_cgroup_quota_is_found(tmp_path, groups, files, cores):
    files = {f"sys/fs/cgroup/{name}": f"{text}\n" for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cores.cgroup_quota(tmp_path) == cores


def test_a_quota_bounds_the_default_but_not_a_given_number(monkeypatch):
    monkeypatch.setattr(os, "process_cpu_count", lambda: 64, raising=False)
    monkeypatch.setattr(_cores, "cgroup_quota", lambda: 3)
    assert [thread_count(given) for given in (None, 0, 8)] == [3, 3, 8]


@pytest.mark.parametrize(("allotted", "cores"), [("4", 4), ("99", 64), ("0", 64), ("", 64)])
def test_slurms_allotment_bounds_the_default(allotted, cores, monkeypatch):
    monkeypatch.setattr(os, "process_cpu_count", lambda: 64, raising=False)
    monkeypatch.setattr(_cores, "cgroup_quota", lambda: None)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", allotted)
    assert thread_count(None) == cores


def test_python_cpu_count_sets_the_default():
    script = "from dnacomp._arguments import thread_count; print(thread_count(None))"
    environment = os.environ | {"PYTHON_CPU_COUNT": "1"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment).split() == [
        b"1"
    ]
