"""What holds for the input and output of every command in `commands.USES`."""

import errno
import gzip
import io
import lzma
import os
import re
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from helpers.commands import CLOSED, FILES, USES, files_here, run

import dnacomp
from dnacomp._cli.dispatch import COMMANDS
from dnacomp._io.prefetch import PrefetchedPipe
from dnacomp._native import bgzf


def over(uses):
    return pytest.mark.parametrize("use", list(uses), ids=str)


every_use = over(USES)
printing = over(use for use in USES if use.prints)
with_output = over(use for use in USES if use.output)
with_stdin = over(use for use in USES if use.stdin)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in FILES.items():
        Path(name).write_bytes(data)


def without_times(output):
    return re.sub(rb'_seconds": [^,]*', b"", output)


def run_and_undo(words, **streams):
    """`add` and `remove` cannot do the same twice."""
    done = run(words, **streams)
    Path("set.dnac").write_bytes(FILES["set.dnac"])
    return done


def expected(words, stdin=b""):
    done = run_and_undo(words, stdin=io.BytesIO(stdin))
    assert done.status == 0, done.stderr
    return without_times(done.stdout)


@contextmanager
def beside(work):
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    yield
    thread.join(20)


class Trickle(io.RawIOBase):
    """Takes a few bytes of each write, and none past `room`."""

    def __init__(self, room=1 << 30):
        self.data, self.room = b"", room

    def writable(self):
        return True

    def write(self, data):
        if len(self.data) >= self.room:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
        self.data += bytes(data[:3])
        return len(data[:3])


def test_the_table_has_every_command():
    # A mount writes nothing itself, and needs FUSE, so it has tests of its own.
    assert {use.words[0] for use in USES} == set(COMMANDS) - {"mount"}


@with_stdin
def test_a_pause_in_a_non_blocking_pipe_is_not_its_end(use):
    data = FILES[use.stdin]
    read_end, write_end = os.pipe()
    os.set_blocking(read_end, False)

    def write_slowly():
        with open(write_end, "wb", buffering=0) as pipe:
            for part in (data[:1], data[1 : len(data) // 2], data[len(data) // 2 :]):
                time.sleep(0.03)
                pipe.write(part)

    wanted = expected(use.from_stdin(), data)
    with open(read_end, "rb") as pipe, beside(write_slowly):
        done = run(use.from_stdin(), stdin=pipe)
    assert (done.status, without_times(done.stdout)) == (0, wanted)


@printing
def test_short_writes_are_completed(use):
    assert run(use.words, stdout=(trickle := Trickle())).status == 0
    assert without_times(trickle.data) == expected(use.words) != b""


@printing
def test_a_write_that_cannot_be_completed_is_an_error(use):
    done = run(use.words, stdout=Trickle(room=3))
    assert done.status == 1
    assert set(done.stderr.splitlines()) == {"dnacomp: stdout: File too large"}


@printing
def test_a_full_non_blocking_pipe_is_waited_for(use):
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    filled, received = 0, []
    with suppress(BlockingIOError):
        while True:
            filled += os.write(write_end, bytes(4096))

    def read_late():
        time.sleep(0.06)
        with open(read_end, "rb") as pipe:
            received.append(pipe.read())

    wanted = expected(use.words)
    with beside(read_late), open(write_end, "wb") as pipe:
        assert run(use.words, stdout=pipe).status == 0
    assert without_times(received[0][filled:]) == wanted


@with_output
@pytest.mark.parametrize("link", [None, os.link, os.symlink], ids=["name", "hard", "symbolic"])
def test_no_input_is_overwritten(use, link):
    for name in use.inputs:
        if link:
            link(name, "alias")
        done = run([*use.to_file("alias" if link else name), "-f"])
        assert (done.status, "the output is the" in done.stderr) == (1, True)
        Path("alias").unlink(missing_ok=True)
        assert files_here() == FILES


@printing
def test_no_input_is_appended_to(use):
    for name in use.inputs:
        with open(name, "ab") as same:
            done = run(use.words, stdout=same)
            assert (done.status, "the output is the" in done.stderr) == (1, True)
            assert run(use.words, stdout=same, stderr=same).status == 1
            if use.output:
                assert run(use.to_file(f"/dev/fd/{same.fileno()}")).status == 1
        assert files_here() == FILES


@over(use for use in USES if use.stdin and use.prints)
def test_a_file_on_standard_input_is_an_input_too(use):
    with open(use.stdin, "rb") as source, open(use.stdin, "ab") as same:
        assert run(use.from_stdin(), stdin=source, stdout=same).status == 1
        if use.output:
            source.seek(0)
            words = use._replace(line=" ".join(use.from_stdin())).to_file(use.stdin)
            assert "the output is the" in run([*words, "-f"], stdin=source).stderr
    assert files_here() == FILES


@pytest.mark.parametrize("line", ["profile a.fa --reference ref.fa", "compare a.fa --methods pack"])
def test_no_input_is_overwritten_by_a_picture(line):
    for name in set(line.split()) & set(FILES):
        os.link(name, "alias.png")
        assert "the output is the" in run([*line.split(), "--plot", "alias.png", "-f"]).stderr
        os.unlink("alias.png")
    assert files_here() == FILES


@pytest.mark.parametrize(
    ("command", "first", "second"), [("compress", "x", "x.dnac"), ("decompress", "x.dnac", "x")]
)
def test_one_input_is_not_overwritten_by_the_output_of_another(command, first, second):
    Path(first).write_bytes(FILES["a.dnac"])
    Path(second).write_bytes(FILES["b.dnac"])
    assert f"{second}: the output is the input" in run([command, "-f", first, second]).stderr
    assert Path(second).read_bytes() == FILES["b.dnac"]


@with_output
def test_a_gz_name_gets_bgzf(use):
    done = run(use.to_file("out.gz"))
    data = Path("out.gz").read_bytes()
    if use.is_archive:
        assert "gzip cannot read it" in done.stderr
    else:
        assert bgzf.whole_blocks(data, 1 << 30) == (len(data), True)
        data = gzip.decompress(data)
    assert (done.status, without_times(data)) == (0, expected(use.words))


@over(use for use in USES if use.output and not use.is_archive)
def test_an_xz_name_gets_xz(use):
    assert run(use.to_file("out.xz")).status == 0
    assert without_times(lzma.decompress(Path("out.xz").read_bytes())) == expected(use.words)


def test_a_pipe_that_is_given_up_does_not_seem_to_end():
    os.mkfifo("pipe")
    pipe = PrefetchedPipe(Path("pipe"))
    with open("pipe", "wb", buffering=0) as writer:
        pipe.close()
        writer.write(b"unread")
    with pytest.raises(OSError, match="pipe"):
        list(pipe.pieces())


@with_output
@pytest.mark.parametrize("name", ["new/", "new/.", "a.fa/"])
def test_the_name_of_a_folder_makes_no_file(use, name):
    done = run([*use.to_file(name), "-f"])
    assert (done.status, "names a folder" in done.stderr) == (1, True)
    assert files_here() == FILES


@with_output
def test_a_file_that_could_not_be_completed_does_not_appear(use):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    wanted = expected(use.words)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(wanted) - 1, limits[1]))
    try:
        done = run(use.to_file("out"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (done.status, done.stderr) == (1, "dnacomp: out: File too large\n")
    assert files_here() == FILES


@every_use
def test_a_closed_stream_matters_only_if_it_is_needed(use):
    done = run_and_undo(use.words, stdin=CLOSED, stderr=CLOSED)
    assert (done.status, without_times(done.stdout)) == (0, expected(use.words))
    if use.output:
        assert run(use.to_file("out"), stdin=CLOSED, stdout=CLOSED, stderr=CLOSED).status == 0
        assert without_times(Path("out").read_bytes()) == expected(use.words)
    done = run_and_undo(use.words, stdout=CLOSED)
    assert (done.status, "stdout: Bad file descriptor" in done.stderr) == (use.prints, use.prints)
    if use.stdin:
        done = run(use.from_stdin(), stdin=CLOSED)
        assert (done.status, "stdin: Bad file descriptor" in done.stderr) == (1, True)


def closing(*descriptors):
    return {"preexec_fn": lambda: [os.close(descriptor) for descriptor in descriptors]}


@pytest.mark.parametrize("descriptors", [[1], [2], [0, 1, 2]], ids=str)
def test_a_process_compresses_with_descriptors_closed(cli, descriptors):
    cli("compress", "-1", "a.fa", "-o", "x", **closing(*descriptors))
    assert dnacomp.decompress(Path("x").read_bytes()) == FILES["a.fa"]


def test_a_closed_descriptor_is_not_reopened_as_another_file(cli):
    cli("compress", "-1", "a.fa", "-o", "/dev/stdout", status=1, **closing(1))
    cli("compress", "-1", "/dev/stdin", "-o", "x", status=1, **closing(0))
    assert files_here() == FILES


def test_a_warning_never_lands_in_the_output(cli):
    heard = run(["get", "a.dnac", "c:590-700"])
    assert "past the record's end" in heard.stderr
    assert cli("get", "a.dnac", "c:590-700", **closing(2)).stdout == heard.stdout
    assert run(["get", "a.dnac", "c:590-700"], stderr=Trickle(room=0))[:2] == heard[:2]


def test_an_unbuffered_process_reports_a_short_write(cli):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    environment = os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    with open("out", "wb") as out:
        done = cli("get", "a.dnac", "c", stdout=out, status=1, preexec_fn=limit, env=environment)
    assert done.stderr == b"dnacomp: stdout: File too large\n"


def test_the_help_of_compress_is_short_and_a_method_adds_its_options(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    short = run(["compress", "--help"]).stdout.decode()
    assert len(short.splitlines()) <= 50
    assert "examples:" in short
    assert "--orders" not in short
    for words in (["--method", "fcm", "--help"], ["-h", "--method=fcm"]):
        assert "--orders" in run(["compress", *words]).stdout.decode()
