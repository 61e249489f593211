"""What `--memory` and `ulimit -v` do to a command. How much it takes is measured in `bench`."""

import sys

import pytest
from helpers.collection_samples import collect, relatives, write_files
from helpers.commands import run

import dnacomp
from dnacomp._arguments import thread_count
from dnacomp._cli import memory
from dnacomp._write import writer

pytestmark = pytest.mark.usefixtures("in_tmp_path")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore ulimit -v")

COMMANDS = ["compress a.fa", "create new.dnac a.fa", "add set.dnac a.fa", "remove set.dnac x"]


@pytest.fixture
def inputs(in_tmp_path, monkeypatch):
    # It would change malloc for all later tests.
    monkeypatch.setattr(memory.seq, "return_freed_buffers", lambda: None)
    write_files({"a.fa": b">a\nGATTACA\n"})
    collect({"x": b">x\nGATTACA\n", "y": b">y\nGATTACA\n"})


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("line", [*COMMANDS, "entropy a.fa"])
@pytest.mark.parametrize(("peak", "warns"), [(110 << 20, False), (130 << 20, True)])
def test_a_command_that_goes_over_names_what_it_took(line, peak, warns, monkeypatch):
    monkeypatch.setattr(memory, "_peak_bytes", lambda: peak)
    done = run([*line.split(), "--memory", "64M"])
    assert (done.status, "takes at least 130M" in done.stderr) == (0, warns)


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("line", COMMANDS)
@pytest.mark.parametrize(("size", "threads"), [("64M", 1), ("512M", 4)])
def test_only_as_many_threads_run_as_fit(line, size, threads, monkeypatch):
    counts, real = set(), writer.threads_within
    monkeypatch.setattr(writer, "threads_within", lambda *given: counts.add(real(*given)) or 1)
    assert run([*line.split(), "--memory", size, "-T", "64"]).status == 0
    assert counts == {threads}


@on_linux
def test_the_peak_is_measured():
    assert 5 << 20 < memory._peak_bytes() < 1 << 40


@on_linux
def test_many_threads_decode_within_a_gigabyte_of_addresses(cli, monkeypatch):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    collect(relatives(70, 2000), group_size=40_000)
    with dnacomp.open("many.dnac", "wb", 1) as file:
        file.write(b"GATTACAT" * (8 << 20))
    cli("test", "-T", "64", "set.dnac", "many.dnac", preexec_fn=limit)
    monkeypatch.setattr(memory.seq, "fit_address_space", lambda: 10**9)
    assert thread_count(64) == 3


def test_a_region_among_many_records_needs_no_object_for_each():
    count = 200_000
    blob = dnacomp.compress(b"".join(b">r%d\nGATTACA\n" % number for number in range(count)), 1)
    with dnacomp.Archive(blob, memory_limit=30 * count) as archive:
        assert archive.fetch("r123456", 1, 4) == "ATT"
