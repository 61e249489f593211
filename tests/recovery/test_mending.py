"""Readers mend damage by themselves, `test` says what `repair` can do, and `repair` does it."""

import gzip
import io
import os
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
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
    write_files,
)
from helpers.commands import run
from helpers.damage import SECTOR, zeroed
from helpers.frozen_archives import ARCHIVES, COLLECTIONS
from helpers.sequences import fasta, random_bases

import dnacomp
from dnacomp._collection import commit

pytestmark = pytest.mark.usefixtures("in_tmp_path")

BASES = random_bases(800_000)
GENOME = fasta(BASES, b"chr")
MEMBERS = relatives(3, 3000)


def parity_size(path="set.dnac"):
    return dnacomp.info(path).streams.get("recovery", 0)


def is_one_kind(frozen):
    """A collection with other archives after it cannot get recovery data."""
    return str(frozen) != "collection/in-a-row"


def sector_starts(blob):
    return [0, 25 * SECTOR, (len(blob) - 1) // SECTOR * SECTOR, len(blob) - SECTOR]


@pytest.mark.parametrize("level", [1, 5])
def test_every_reader_of_an_archive_mends_a_sector(level, caplog):
    whole = dnacomp.compress(GENOME, level, recovery=1, block_size=1 << 17)
    assert whole.startswith(dnacomp.compress(GENOME, level, block_size=1 << 17))
    for start in sector_starts(whole):
        Path("a.dnac").write_bytes(blob := zeroed(whole, start))
        caplog.clear()
        assert dnacomp.decompress(blob) == GENOME
        assert len(caplog.records) == 1
        with dnacomp.open(io.BytesIO(blob)) as file:
            assert file.read() == GENOME
        with dnacomp.Archive("a.dnac") as archive, ThreadPoolExecutor(3) as threads:
            starts = range(0, len(BASES), 50_000)
            parts = threads.map(lambda at: archive.fetch("chr", at, at + 50_000), starts)
            assert "".join(parts).encode() == BASES
        assert dnacomp.info("a.dnac") == dnacomp.info(whole)
        done = run(["cat", "a.dnac"])
        assert (done.status, done.stdout, done.stderr.count("\n")) == (0, GENOME, 1)
        assert "a.dnac: warning" in done.stderr
        assert "`dnacomp repair` will mend it" in refusal("test", "a.dnac")
        assert Path("a.dnac").read_bytes() == blob


def test_a_damaged_collection_as_an_input_warns_once():
    Path("set.dnac").write_bytes(bytes(4096) + collect({"big.fa": GENOME})[4096:])
    assert "its start is lost" in refusal("test", "set.dnac")
    done = run(["create", "new.dnac", "set.dnac", "--only", "big"])
    assert (done.status, done.stderr.count("warning")) == (0, 1)


def test_every_reader_of_a_collection_mends_a_sector():
    members = {"big.fa": GENOME} | MEMBERS
    collect({"big.fa": GENOME})
    whole = collect(MEMBERS, mode="a")
    lines = [
        "list set.dnac",
        "cat set.dnac",
        "extract set.dnac -c",
        "extract set.dnac -c big g01",
        "extract set.dnac -c --salvage",
        "decompress set.dnac -c --salvage",
        "get set.dnac chr:400001-400100",
        "get set.dnac --member big chr",
        "entropy set.dnac --per-member -1",
    ]
    wanted = [ok(*line.split()) for line in lines]
    for start in sector_starts(whole):
        Path("set.dnac").write_bytes(zeroed(whole, start))
        assert members_of() == list(members.items())
        for line, output in zip(lines, wanted, strict=True):
            done = run(line.split())
            assert (done.status, done.stdout == output) == (0, True), (line, done.stderr)
            assert done.stderr.count("warning") <= 1
        ok("create", "-f", "copy.dnac", "set.dnac")
        assert members_of("copy.dnac") == list(members.items())


def test_any_flipped_bit_of_a_collection_is_mended():
    whole, rng = collect(MEMBERS), random.Random(0)
    size = 8 * len(whole)
    for bit in [
        *range(40, 48),
        *range(0, 320, 9),
        *range(size - 480, size, 13),
        *rng.sample(range(size), 30),
    ]:
        Path("set.dnac").write_bytes(blob := flipped(whole, bit))
        assert dnacomp.decompress(blob) == b"".join(MEMBERS.values())
        assert members_of() == list(MEMBERS.items())
        assert ok("repair", "set.dnac", "-o", "-") == whole


def test_mates_are_mended_for_an_aligner():
    ok("create", "set.dnac", *write_files(mate_files()))
    whole, wanted = Path("set.dnac").read_bytes(), ok("cat", "--interleave", "set.dnac")
    for start in (0, len(whole) // 2):
        Path("set.dnac").write_bytes(zeroed(whole, start, 100))
        assert ok("cat", "--interleave", "set.dnac") == wanted
        assert members_of() == list(mate_files().items())


def test_recipes_are_mended_too():
    delivered = gzip.compress(MEMBERS["g00.fa"] * 3, mtime=0)
    write_files({"a.fa.gz": delivered})
    ok("compress", "a.fa.gz", "--exact", "--recovery", "1", "--verify")
    ok("compress", "a.fa.gz", "--exact", "-o", "bare.dnac")
    protected = ok("repair", "bare.dnac", "--recovery", "1", "-o", "-")
    assert protected == Path("a.fa.gz.dnac").read_bytes()
    Path("bare.dnac").write_bytes(flipped(Path("bare.dnac").read_bytes(), 8 * 50))
    assert "no recovery data" in refusal("repair", "bare.dnac", "--recovery", "1")
    ok("create", "set.dnac", "a.fa.gz", "--exact", "--rm")
    assert (Path("a.fa.gz").exists(), parity_size() > 0) == (False, True)
    assert Path("a.fa.gz.dnac").read_bytes() == dnacomp.compress(delivered, exact=True, recovery=1)
    for name, reading in ("a.fa.gz.dnac", "decompress"), ("set.dnac", "extract"):
        whole = Path(name).read_bytes()
        assert "recipes" in dnacomp.info(name).streams
        recipe = whole.index(b"\x89DNA\x01\xca") + 9 if name == "set.dnac" else 50
        for position in (5, recipe, len(whole) // 2, len(whole) - 200):
            Path(name).write_bytes(blob := flipped(whole, 8 * position))
            assert ok(reading, name, "-c") == dnacomp.decompress(blob) == delivered
            assert "will mend it" in refusal("test", name)
            assert ok("repair", name, "-o", "-") == whole


def test_pipes_get_the_same_bytes_and_cannot_be_mended_but_through_repair(cli):
    whole = cli("compress", "-1", "--recovery", "2%", "--verify", stdin=GENOME).stdout
    assert whole == dnacomp.compress(GENOME, 1, recovery=2)
    Path("a.fa").write_bytes(GENOME)
    assert dnacomp.compress_files(["a.fa"], 1, recovery=2)[0].read_bytes() == whole
    assert dnacomp.compress_file("a.fa", "b", 1, recovery=2).read_bytes() == whole
    with dnacomp.open("c", "wb", 1, recovery=2) as file:
        file.write(GENOME)
    assert Path("c").read_bytes() == whole
    assert b"damaged" in cli("cat", stdin=zeroed(whole, 9000), status=1).stderr
    assert cli("repair", "-", "-o", "-", stdin=zeroed(whole, 9000)).stdout == whole


def test_reading_an_intact_archive_imports_no_mending():
    Path("a.dnac").write_bytes(dnacomp.compress(b">a\nACGT\n", recovery=1))
    collect(MEMBERS)
    for line in ("cat a.dnac set.dnac", "get a.dnac a", "list set.dnac", "extract -c set.dnac"):
        words = [sys.executable, "-X", "importtime", "-m", "dnacomp", *line.split()]
        imports = subprocess.run(words, capture_output=True, check=True, text=True).stderr
        assert ("dnacomp._format" in imports, "_recovery" in imports) == (True, False)


def test_repair_replaces_a_file_only_if_it_mends_something():
    whole = collect(MEMBERS)
    os.chmod("set.dnac", 0o440)
    os.symlink("set.dnac", "link.dnac")
    before = os.stat("set.dnac")
    assert "found no damage" in run(["repair", "link.dnac"]).stderr
    assert os.stat("set.dnac") == before
    os.chmod("set.dnac", 0o640)
    Path("set.dnac").write_bytes(damaged := flipped(whole, 5000))
    ok("repair", "link.dnac", "-o", "out.dnac")
    assert (Path("set.dnac").read_bytes(), Path("out.dnac").read_bytes()) == (damaged, whole)
    assert "already exists" in refusal("repair", "link.dnac", "-o", "out.dnac")
    assert "input" in refusal("repair", "link.dnac", "-fo", "set.dnac")
    assert "mended 1 byte;" in run(["repair", "link.dnac"]).stderr
    assert (Path("set.dnac").read_bytes(), os.stat("set.dnac").st_mode & 0o777) == (whole, 0o640)
    assert Path("link.dnac").is_symlink()


def test_repair_mends_what_it_can_and_says_what_is_left(monkeypatch):
    monkeypatch.setattr(commit, "MAX_SHARING_BYTES", 0)
    collect(first := relatives(1, 30_000, seed=1), group_size=1)
    whole = collect(second := relatives(1, 3000, seed=2), mode="a")
    beyond = zeroed(whole, 1024, 2048)
    Path("set.dnac").write_bytes(flipped(beyond, 8 * (len(whole) - 1200)))
    assert "will not do: damage within bytes 1,024 to 3,071" in refusal("test", "set.dnac")
    assert ok("extract", "set.dnac", "-c", *second) == b"".join(second.values())
    done = run(["extract", "set.dnac", "-c", "--salvage"])
    assert (done.status, done.stdout) == (1, *second.values())
    assert [line for line in done.stderr.splitlines() if "lost" in line] == [
        f"dnacomp: set.dnac: lost {name}" for name in first
    ]
    with pytest.raises(dnacomp.CorruptError, match=r"mended 1 byte, but .* 1,024 to 3,071 cannot"):
        dnacomp.repair("set.dnac", recovery=5)
    assert Path("set.dnac").read_bytes() == beyond


def test_repair_refuses_what_it_cannot_help():
    plain = dnacomp.compress(GENOME, 1)
    write_files(files := {"a.dnac": zeroed(plain, 9000), "cut.dnac": plain[:-9], "a.fa": GENOME})
    for name, cause in zip(files, ["no recovery data"] * 2 + ["not a dnacomp"], strict=True):
        assert cause in refusal("repair", name, "--recovery", "1")
    assert files_in(".") == files


@pytest.mark.parametrize("frozen", [*filter(is_one_kind, ARCHIVES[::20] + COLLECTIONS)], ids=str)
def test_repair_protects_archives_of_earlier_releases(frozen):
    shutil.copyfile(frozen.path, "a.dnac")
    ok("repair", "a.dnac", "--recovery", "3")
    whole = Path("a.dnac").read_bytes()
    old, mended = (
        dnacomp.decompress(blob, reference=frozen.reference)
        for blob in (frozen.path.read_bytes(), zeroed(whole, 0, 9))
    )
    assert mended == old
    ok("repair", "a.dnac", "--recovery", "0")
    assert parity_size("a.dnac") == 0
    ok("repair", "a.dnac", "--recovery", "3")
    assert Path("a.dnac").read_bytes() == whole


def test_add_and_remove_keep_up_the_parity_that_was_chosen():
    big = {"big.fa": GENOME}
    collect({}, recovery=20)
    collect(big | MEMBERS, mode="a")
    assert parity_size() > 40_000
    ok("remove", "set.dnac", "g00")
    assert parity_size() > 40_000
    with pytest.raises(ValueError, match="only repair changes"):
        collect({}, mode="a", recovery=1)
    ok("repair", "set.dnac", "--recovery", "0")
    collect(relatives(1, seed=1), mode="a")
    assert parity_size() == 0


def test_many_adds_share_one_recovery_data():
    members = relatives(12, 3000)
    for member in members.items():
        blob = collect(dict([member]), mode="a")
    ok("repair", "set.dnac", "--recovery", "1", "-o", "afresh.dnac")
    assert Path("afresh.dnac").read_bytes() == blob


@pytest.mark.parametrize("sharing", [0, 1 << 20])
@pytest.mark.parametrize("recovery", [0, 1])
def test_a_copy_cut_at_the_end_of_an_earlier_add_is_reported(monkeypatch, recovery, sharing):
    monkeypatch.setattr(commit, "MAX_SHARING_BYTES", sharing)
    *earlier, whole = (collect(dict([one]), mode="a", recovery=recovery) for one in MEMBERS.items())
    for size in (len(blob) + more for blob in earlier for more in range(-26, 8)):
        Path("cut.dnac").write_bytes(whole[:size])
        assert "truncated" in refusal("test", "cut.dnac")


def test_a_small_add_after_a_large_one_survives_its_last_sector(monkeypatch):
    monkeypatch.setattr(commit, "MAX_SHARING_BYTES", 100_000)
    size = len(collect({"big.fa": GENOME}))
    whole = collect({"a": b"a"}, mode="a")
    for start in range(size - SECTOR, len(whole), 499):
        Path("set.dnac").write_bytes(zeroed(whole, start))
        dnacomp.repair("set.dnac")
        assert Path("set.dnac").read_bytes() == whole


@pytest.mark.parametrize("sharing", [0, 1 << 20])
@pytest.mark.parametrize("line", ["remove set.dnac a", "rename set.dnac a b", "add set.dnac c"])
def test_a_change_never_puts_new_parity_over_damage(monkeypatch, line, sharing):
    monkeypatch.setattr(commit, "MAX_SHARING_BYTES", sharing)
    whole = collect(MEMBERS | {"a": b"a"}, group_size=1)
    write_files({"set.dnac": flipped(whole, 4000), "c": b"c"})
    ok(*line.split())
    assert members_of()[:3] == list(MEMBERS.items())


def test_a_reader_outlasts_an_add_that_replaces_the_recovery_data():
    collect({"big.fa": GENOME}, level=1)
    later = relatives(1, 100_000, seed=1)

    class Overtaken(io.FileIO):
        def read(self, count):
            if "g10.fa" in later and self.tell() > os.path.getsize("set.dnac") - 5000:
                collect({"g10.fa": later.pop("g10.fa")}, mode="a")
            return super().read(count)

    wanted = GENOME + later["g10.fa"]
    with Overtaken("set.dnac") as raw, dnacomp.open(raw) as file:
        assert file.read() == wanted


@pytest.mark.parametrize("percent", [-1, 101, float("nan"), "1", True], ids=repr)
def test_an_impossible_percentage_is_refused(percent):
    with pytest.raises((TypeError, ValueError), match="recovery must be"):
        dnacomp.compress(b"", recovery=percent)
    with pytest.raises((TypeError, ValueError), match="recovery must be"):
        dnacomp.Collection("set.dnac", "w", recovery=percent)
    assert files_in(".") == {}
