"""Updating, renaming and selecting members, and what is left of damaged mates."""

import gzip
import io
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers.archives import flipped
from helpers.collection_samples import (
    collect,
    files_in,
    mate_files,
    members_of,
    ok,
    refusal,
    relatives,
    tar_of,
    write_files,
)
from helpers.commands import run
from helpers.deep_samples import use_small_blocks
from helpers.fastq_samples import fastq
from helpers.layout_samples import run_of

import dnacomp
from dnacomp._collection.pairs import intact_rounds

pytestmark = pytest.mark.usefixtures("in_tmp_path")

OLD, NEW = relatives(5, 3000), relatives(2, 3000, seed=1)
CHANGED = {
    "g01.fa": OLD["g01.fa"][:-9] + b"NNNNNNNN\n",
    "g02.fa": OLD["g02.fa"] + b">c3\nA\n",
    "g04.fa": OLD["g04.fa"][:100],
}


@pytest.mark.parametrize("source", ["folder", "gzip", "tar", "collection"])
def test_an_update_adds_replaces_in_place_and_skips(source):
    collect(OLD, group_size=7000)
    now = OLD | CHANGED | NEW
    packed = {f"{name}.gz": gzip.compress(data) for name, data in now.items()}
    write_files(packed if source == "gzip" else now, "in")
    collect(now, "other.dnac")
    word = {"tar": "-", "collection": "other.dnac"}.get(source, "in")
    words = ["add", "set.dnac", word, "--update", "--verify"]
    assert "2 added, 3 replaced, 2 unchanged" in run(words, stdin=io.BytesIO(tar_of(now))).stderr
    assert members_of() == list(now.items())
    before = os.stat("set.dnac")
    assert "0 added, 0 replaced, 7 unchanged" in run(words, stdin=io.BytesIO(tar_of(now))).stderr
    after = os.stat("set.dnac")
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_an_update_with_only_new_files_is_an_add():
    collect(OLD)
    wanted = collect(NEW, mode="a")
    collect(OLD)
    write_files(OLD | NEW, "in")
    ok("add", "set.dnac", "in", "--update")
    assert Path("set.dnac").read_bytes() == wanted


def test_a_replaced_mate_stays_paired():
    files = mate_files()
    ok("create", "set.dnac", *write_files(files))
    files["r2.fq"] = files["r2.fq"].replace(b"ACG", b"AAA")
    ok("add", "set.dnac", "--update", *write_files({"r2.fq": files["r2.fq"]}))
    assert members_of() == list(files.items())
    assert len(ok("cat", "--interleave", "set.dnac")) == sum(map(len, files.values()))


def test_a_failed_update_changes_nothing():
    before = collect(OLD)
    write_files(CHANGED | NEW | {"z.fa.gz": gzip.compress(OLD["g00.fa"])[:-9]}, "in")
    assert "z.fa.gz" in refusal("add", "set.dnac", "in", "--update")
    assert "two inputs" in refusal("add", "set.dnac", "in/g01.fa", "in/g01.fa", "--update")
    Path("a.tar").write_bytes(tar_of(CHANGED))
    assert "two inputs" in refusal("add", "set.dnac", "a.tar", "a.tar", "--update")
    assert Path("set.dnac").read_bytes() == before


def test_changes_in_one_block_take_effect_together():
    before = collect(OLD)

    def change(collection):
        collection.add(b"first", name="notes")
        collection.add(b"second", name="notes", update=True)
        collection.add(CHANGED["g01.fa"], name="g01.fa", update=True)
        collection.rename("g00", "a/b.fa")
        collection.add(OLD["g00.fa"], name="a/b.fa", update=True)
        assert Path("set.dnac").read_bytes() == before

    with pytest.raises(KeyError), dnacomp.Collection("set.dnac", "a") as collection:  # noqa: PT012
        change(collection)
        collection.rename("missing", "name")
    assert Path("set.dnac").read_bytes() == before
    with dnacomp.Collection("set.dnac", "a") as collection:
        change(collection)
    wanted = OLD | {"g01.fa": CHANGED["g01.fa"], "notes": b"second"}
    assert members_of() == [(name.replace("g00", "a/b"), data) for name, data in wanted.items()]


def test_rename_needs_no_reference_and_refuses_a_bad_name():
    reference = OLD["g00.fa"]
    before = collect(OLD, reference=reference)
    for old, new, cause in [
        ("g00", "g01.fa", "already has"),
        ("g00", "g01.fa/x", "both a member and a folder"),
        ("g00", "../x", "cannot be a member's name"),
        ("g0*", "x", "could be"),
        ("h", "x", "no member"),
    ]:
        assert cause in refusal("rename", "set.dnac", old, new)
    assert Path("set.dnac").read_bytes() == before
    ok("rename", "set.dnac", "g01", "g01.fa/new.fa")
    assert members_of(reference=reference)[1] == ("g01.fa/new.fa", OLD["g01.fa"])
    ok("rename", "set.dnac", "new", "g01.fa")
    assert Path("set.dnac").read_bytes() == before


def test_only_selects_members_in_the_order_of_the_inputs():
    collect(OLD)
    write_files(NEW, "in")
    Path("list.txt").write_text("g11\ng0[01].fa\n")
    ok("create", "new.dnac", "set.dnac", "in", "--only", "g03", "--only-list", "list.txt")
    wanted = ["g00.fa", "g01.fa", "g03.fa", "g11.fa"]
    assert members_of("new.dnac") == [(name, (OLD | NEW)[name]) for name in wanted]
    with dnacomp.Collection("new.dnac", "a") as collection:
        collection.add("set.dnac", only="g04")
    assert members_of("new.dnac")[-1] == ("g04.fa", OLD["g04.fa"])
    Path("list.txt").write_text("")
    assert "is empty" in refusal("create", "x.dnac", "set.dnac", "--only-list", "list.txt")
    assert "no member is named 'h'" in refusal("create", "x.dnac", "set.dnac", "--only", "h")
    assert "a pipe" in refusal("create", "x.dnac", "-", "--only", "g00", stdin=tar_of(OLD))
    assert not Path("x.dnac").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize("kills", [2, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.parametrize("line", ["repair set", "add set in --update", "rename set g00 x"])
def test_a_kill_leaves_the_old_file_or_the_new(line, kills):
    whole = collect(OLD | relatives(1, 2_000_000, seed=2), "set")
    old = flipped(whole, 9000) if line.startswith("repair") else whole
    write_files(CHANGED | NEW, "in")
    # The timer starts after the imports, so that the kills fall into the work.
    command = f"dnacomp._cli.commands.{line.split()[0]}"
    script = (
        f"import sys, {command}, dnacomp._cli.dispatch as d; print(flush=True); d.run(sys.argv[1:])"
    )

    def killed_after(seconds):
        Path("set").write_bytes(old)
        words = [sys.executable, "-c", script, *line.split(), "-q"]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            start = time.perf_counter()
            if seconds is not None:
                time.sleep(seconds)
                process.kill()
        return Path("set").read_bytes(), time.perf_counter() - start

    members, (new, duration), rng = members_of("set"), killed_after(None), random.Random(0)
    assert new != old
    for _ in range(kills):
        if killed_after(rng.uniform(0, duration))[0] not in (old, new):
            # New members are first appended behind a pending marker, as in any add.
            assert line.startswith("add")
            assert (ok("test", "set"), members_of("set")) == (b"", members)


def test_upkeep_of_an_exact_collection_follows_the_delivered_files():
    def updated():
        message = run(["add", "set.dnac", "in", "--update"]).stderr
        ok("test", "set.dnac", "--against", "in")
        return message

    write_files(
        {f"sub/{name}.gz": gzip.compress(data * 3, mtime=0) for name, data in OLD.items()}, "in"
    )
    os.symlink("sub/g00.fa.gz", "in/link")
    ok("create", "set.dnac", "in", "--exact")
    before = Path("set.dnac").read_bytes()
    assert "0 added, 0 replaced, 5 unchanged" in updated()
    assert Path("set.dnac").read_bytes() == before
    write_files({"sub/g01.fa.gz": gzip.compress(OLD["g01.fa"] * 3, 1, mtime=0), "new": b"n"}, "in")
    assert "1 added, 1 replaced, 4 unchanged" in updated()
    os.utime("in/new", ns=(5, 5))
    assert "0 added, 1 replaced, 5 unchanged" in updated()
    os.remove("in/link")
    os.symlink("new", "in/link")
    os.mkdir("in/empty")
    assert "0 added, 0 replaced, 6 unchanged" in updated()
    for taken in ("link", "empty"):
        refusal("rename", "set.dnac", "new", taken)
    ok("rename", "set.dnac", "sub/g02.fa.gz", "moved.fa.gz")
    os.rename("in/sub/g02.fa.gz", "in/moved.fa.gz")
    ok("test", "set.dnac", "--against", "in")
    ok("create", "few.dnac", "set.dnac", "--only", "sub/g01.fa.gz")
    ok("extract", "few.dnac", "-C", "out")
    assert os.listdir("out") == ["sub"]
    assert files_in("out") == {"sub/g01.fa.gz": Path("in/sub/g01.fa.gz").read_bytes()}


def records_of(text):
    lines = text.splitlines(keepends=True)
    return [b"".join(lines[start : start + 4]) for start in range(0, len(lines), 4)]


@pytest.mark.parametrize("count", [2, 3])
def test_damaged_mates_give_their_intact_pairs_in_step(monkeypatch, count):
    use_small_blocks(monkeypatch, 40_000)
    files = mate_files(count, 1500)
    ok("create", "set.dnac", "--recovery", "0", *write_files(files))
    whole, rounds = (
        Path("set.dnac").read_bytes(),
        [*zip(*map(records_of, files.values()), strict=True)],
    )
    for trial in (0, 3):
        Path("set.dnac").write_bytes(flipped(whole, 8 * len(whole) * (trial + 5) // 10))
        message = refusal("extract", "set.dnac", "--salvage", "-C", f"out{trial}")
        found = files_in(f"out{trial}")
        kept = [*zip(*(records_of(found[name]) for name in files), strict=True)]
        assert kept == [*filter(set(kept).__contains__, rounds)]
        assert 1000 < len(kept) < 1500
        assert f"lost part of r2.fq; {len(kept):,} reads were written" in message
        assert run(["extract", "set.dnac", "--salvage", "-c"]).stdout == b"".join(
            map(found.get, files)
        )


def test_reads_are_never_dealt_to_the_wrong_mate():
    def record(name, mate):
        return b"@%s\n%s\n+\nI\n" % (name, b"AC"[mate : mate + 1])

    # The text starts inside a pair, a name is repeated, and one read has no mate.
    names = [(b"a", 1), (b"a", 0), (b"a", 1), (b"b", 0), (b"b", 1), (b"c", 0), (b"d", 0), (b"d", 1)]
    text = b"+\nI\n" + b"".join(record(*each) for each in names)
    pieces = [text[start : start + 7] for start in range(0, len(text), 7)]
    dealt = map(b"".join, zip(*intact_rounds(pieces, 2, 4), strict=True))
    assert [*dealt] == [b"".join(record(name, n) for name in (b"a", b"b", b"d")) for n in (0, 1)]


def lanes_among_genomes():
    """Files that are stored in another order than they are listed."""
    first, second = run_of(2400)
    files = {"a.fa": OLD["g00.fa"]}
    for lane, part in enumerate((slice(1200), slice(1200, None)), 1):
        files[f"s_L00{lane}_R1.fq"] = fastq(first[part])
        files[f"s_L00{lane}_R1.fq.fa"] = OLD[f"g0{lane}.fa"]
        files[f"s_L00{lane}_R2.fq"] = fastq(second[part])
    return files


def test_upkeep_keeps_the_listed_order_and_the_lanes():
    write_files(files := lanes_among_genomes(), "in")
    ok("create", "set.dnac", "in")
    samples = dnacomp.info("set.dnac").samples
    files["s_L002_R2.fq"] = files["s_L002_R2.fq"].replace(b"ACG", b"AAA")
    write_files(files := files | {"a.fa": b">a\nA\n", "z.fa": b">z\nC\n"}, "in")
    ok("add", "set.dnac", "in", "--update")
    ok("rename", "set.dnac", "z.fa", "last.fa")
    files["last.fa"] = files.pop("z.fa")
    assert (members_of(), dnacomp.info("set.dnac").samples) == (list(files.items()), samples)
    whole = Path("set.dnac").read_bytes()
    assert dnacomp.decompress(flipped(whole, 4 * len(whole))) == b"".join(files.values())
    ok("create", "new.dnac", "set.dnac", "--only", "*L002*")
    assert members_of("new.dnac") == [each for each in files.items() if "L002" in each[0]]


def test_a_damaged_lane_gives_its_own_pairs_and_spares_the_other(monkeypatch):
    use_small_blocks(monkeypatch, 40_000)
    write_files(files := lanes_among_genomes(), "in")
    ok("create", "set.dnac", "in", "--recovery", "0")
    whole = Path("set.dnac").read_bytes()
    Path("set.dnac").write_bytes(flipped(whole, 8 * len(whole) * 9 // 10))
    refusal("extract", "set.dnac", "--salvage", "-C", "out")
    found, damaged = files_in("out"), ["s_L002_R1.fq", "s_L002_R2.fq"]
    assert [name for name in files if found[name] != files[name]] == damaged
    kept, all_pairs = (
        set(zip(*(records_of(each[name]) for name in damaged), strict=True))
        for each in (found, files)
    )
    assert (len(kept) > 800, kept < all_pairs) == (True, True)
    assert run(["extract", "set.dnac", "--salvage", "-c"]).stdout == b"".join(map(found.get, files))
