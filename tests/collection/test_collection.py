"""`Collection`: writing, reading, regions, and what the rest of the package makes of one."""

import io
import json
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers.collection_samples import (
    collect,
    files_in,
    members_of,
    ok,
    refusal,
    relatives,
    write_files,
)
from helpers.commands import run
from helpers.fastq_samples import fastq, reads
from helpers.sequences import arbitrary_bytes, fasta, fasta_like, random_bases

import dnacomp
from dnacomp._collection import encoding
from dnacomp._read.block_store import BlockStore

pytestmark = pytest.mark.usefixtures("in_tmp_path")

GENOMES = relatives(6)
ODD = {
    "empty": b"",
    "open.fa": b">x\nACGT",
    "notes/naïve.txt": b"> quoted\nnot DNA, and no line feed",
    "reads.fq": fastq(reads(30)),
    "zeros": bytes(3000),
}


def sequence_of(text, name):
    record = next(part for part in text.split(b">") if part.startswith(name.encode()))
    return "".join(record.decode().split("\n")[1:])


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_copies_between_members(level):
    size = len(collect(GENOMES, level=level))
    assert members_of() == list(GENOMES.items())
    assert size < 1.6 * len(dnacomp.compress(GENOMES["g00.fa"], 1))


@pytest.mark.parametrize("seed", range(6))
def test_any_bytes_come_back_from_any_groups_and_appends(seed):
    rng = random.Random(seed)
    contents = [*ODD.values(), *map(fasta_like, range(5 * seed, 5 * seed + 5))]
    contents += [arbitrary_bytes(seed), *relatives(3, 3000).values()]
    members = [(f"m{n}", data) for n, data in enumerate(rng.sample(contents, len(contents)))]
    collect({}, group_size=rng.choice([1, 5000, 1 << 30]))
    for start in range(0, len(members), step := rng.randint(2, 14)):
        blob = collect(dict(members[start : start + step]), mode="a")
    assert members_of() == members
    assert dnacomp.decompress(blob) == b"".join(data for _, data in members)
    with dnacomp.Collection("set.dnac") as collection:
        assert collection.sizes == tuple(len(data) for _, data in members)
        collection.extract("out")
    assert files_in("out") == dict(members)


def test_the_bytes_depend_on_names_and_content_alone():
    write_files(GENOMES, "in")
    ok("create", "cli.dnac", "in", "-T1")
    assert Path("cli.dnac").read_bytes() == collect(GENOMES, threads=3)


def test_the_memory_flag_is_the_option(monkeypatch):
    plans, choose = [], encoding.choose_settings
    monkeypatch.setattr(
        encoding,
        "choose_settings",
        lambda *given, **more: plans.append(given[2]) or choose(*given, **more),
    )
    first, *others = write_files(GENOMES)
    for words in (["create", first], ["add", *others], ["remove", first]):
        ok(words[0], "set.dnac", *words[1:], "--memory", "100M")
    assert {options["memory"] for options in plans} == {100 << 20}


@pytest.mark.parametrize("level", ["-1", "-5", "-6"])
def test_the_memory_flag_suits_reads_at_any_level(level):
    ok("create", "set.dnac", *write_files({"reads.fq": ODD["reads.fq"]}), level, "--memory", "100M")
    assert members_of() == [("reads.fq", ODD["reads.fq"])]


def test_an_append_keeps_the_old_bytes_and_copies_from_them():
    *earlier, last = GENOMES.items()
    before = collect(dict(earlier))
    after = collect(dict([last]), mode="a")
    assert after.startswith(before)
    assert len(after) - len(before) < len(before) / 8
    assert members_of() == list(GENOMES.items())


def test_groups_share_nothing_but_the_reference():
    reference = GENOMES["g00.fa"]
    alone, together = len(collect(GENOMES, group_size=1)), len(collect(GENOMES))
    assert alone > 4 * together
    assert len(collect(GENOMES, group_size=1, reference=reference)) < together / 2
    assert members_of(reference=reference) == list(GENOMES.items())
    for wrong in (None, fasta(random_bases(99, 7))):
        with pytest.raises(dnacomp.WrongReferenceError):
            members_of(reference=wrong)
        with pytest.raises(dnacomp.WrongReferenceError):
            collect({"new": b"ACGT"}, mode="a", reference=wrong)
    collect(GENOMES)
    with pytest.raises(dnacomp.WrongReferenceError, match="without a reference"):
        collect({"new": b"ACGT"}, mode="a", reference=reference)


def test_it_acts_as_a_container_of_names():
    collect(GENOMES | {"a/x.fa": b">a\nA\n", "b/x.fa": b">b\nC\n", "[1].fa": b">c\nG\n"})
    with dnacomp.Collection("set.dnac") as collection:
        assert (len(collection), next(iter(collection))) == (9, "g00.fa")
        assert ("g01.fa" in collection, "g01" in collection, 1 in collection) == (
            True,
            False,
            False,
        )
        assert collection.read("g01") == collection.read("g01.fa.gz") == GENOMES["g01.fa"]
        assert collection.read("a/x") + collection.read("[1].fa") == b">a\nA\n>c\nG\n"
        for name, cause in {
            "x": "could be 'a/x.fa', 'b/x.fa'",
            "g0*": "1 more",
            "g": "no ",
        }.items():
            with pytest.raises(KeyError, match=cause):
                collection.read(name)
        assert pickle.loads(pickle.dumps(collection)).names == collection.names
        assert pickle.loads(pickle.dumps(collection["b/x"])).fetch("b") == "C"
    with pytest.raises(ValueError, match="closed"):
        collection.read("g01")


def test_a_member_opens_as_a_file():
    collect(GENOMES)
    data = GENOMES["g03.fa"]
    with dnacomp.Collection("set.dnac") as collection:
        with collection.open("g03", "rt") as text:
            assert list(text) == data.decode().splitlines(keepends=True)
        with collection.open("g03") as file:
            for position in (9000, 3, len(data) - 2, len(data) + 5, 0):
                file.raw.seek(position)
                assert file.raw.read(10) == data[position : position + 10]
            assert file.seek(-4, 2) == len(data) - 4
    assert dnacomp.Collection("set.dnac").open("g03").read() == data


@pytest.mark.parametrize("block_size", [1024, 7001, None])
@pytest.mark.parametrize("neighbour", ODD.values(), ids=list(ODD))
def test_regions_are_right_whatever_lies_next_to_a_member(neighbour, block_size):
    genome = GENOMES["g01.fa"].rstrip()
    collect(
        {"g00.fa": GENOMES["g00.fa"], "a": neighbour, "g": genome, "z": neighbour},
        block_size=block_size,
    )
    with dnacomp.Collection("set.dnac") as collection:
        member = collection["g"]
        assert member.names == ("c1", "c2")
        for name, length in zip(member.names, member.lengths, strict=True):
            sequence = sequence_of(genome, name)
            assert (member.fetch(name), length) == (sequence, len(sequence))
            for start in range(0, length, 1777):
                assert member.fetch(name, start, start + 99) == sequence[start : start + 99]


def test_get_reads_one_member():
    collect(GENOMES | ODD)
    wanted = sequence_of(GENOMES["g04.fa"], "c2")[9:20]
    assert ok("get", "set.dnac", "--member", "g04", "c2:10-20").decode() == f">c2:10-20\n{wanted}\n"
    assert ok("get", "set.dnac", "--member", "open", "--list") == b"x\t4\n"
    assert "holds FASTQ" in refusal("get", "set.dnac", "--member", "reads", "c1")
    assert "no member is named 'h'" in refusal("get", "set.dnac", "--member", "h", "c1")
    Path("one.dnac").write_bytes(dnacomp.compress(b">a\nA\n"))
    assert "not a collection" in refusal("get", "one.dnac", "--member", "a", "a")


def test_threads_share_a_collection():
    collect(GENOMES)
    with dnacomp.Collection("set.dnac") as collection, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(collection.read, GENOMES)) == list(GENOMES.values())
        found = pool.map(lambda name: collection[name].fetch("c2"), GENOMES)
        assert list(found) == [sequence_of(text, "c2") for text in GENOMES.values()]


def test_modes():
    collect({"a": b"A"}, mode="x")
    with pytest.raises(FileExistsError):
        collect({}, mode="x")
    with dnacomp.Collection("set.dnac", "a") as collection:
        collection.add(io.BytesIO(b"C"), name="b")
        assert (collection.names, "b" in collection) == (("a", "b"), True)
        with pytest.raises(io.UnsupportedOperation):
            collection.read("a")
    with dnacomp.Collection("set.dnac") as collection, pytest.raises(io.UnsupportedOperation):
        collection.add(b"G", name="c")
    assert collect({"a": b"A"}, "new.dnac", "a") == collect({"a": b"A"}, "other.dnac")
    assert dnacomp.decompress(collect({})) == ok("list", "set.dnac") == b""
    assert dnacomp.info("set.dnac").members == []
    for keywords in ({"mode": "rb"}, {"level": 0}, {"group_size": 0}, {"colour": 1}):
        with pytest.raises((TypeError, ValueError), match=next(iter(keywords))):
            collect({}, "never.dnac", **keywords)
    assert not Path("never.dnac").exists()


def test_remove_rewrites_only_what_it_must():
    others = relatives(2, seed=1)
    first_group = collect(GENOMES, group_size=120_000)
    collect(others, mode="a")
    Path("set.dnac").chmod(0o640)
    Path("link.dnac").symlink_to("set.dnac")
    assert "no member is named 'h'" in refusal("remove", "set.dnac", "g10", "h")
    ok("remove", "link.dnac", "g10", "--verify")
    assert first_group[26:] in Path("set.dnac").read_bytes()
    assert Path("set.dnac").stat().st_mode & 0o777 == 0o640
    with dnacomp.Collection("set.dnac", "a") as collection:
        collection.add(b"new", name="new")
        collection.remove("g0[0-4].fa")
        collection.add(b"newer", name="g00.fa")
    kept = {"g05.fa": GENOMES["g05.fa"], "g11.fa": others["g11.fa"], "new": b"new"}
    assert members_of() == [*kept.items(), ("g00.fa", b"newer")]
    ok("remove", "set.dnac", "*")
    assert members_of() == []


def test_remove_keeps_the_sections_before_and_verifies_the_right_members():
    first, second, third, fourth, *_ = ({name: data} for name, data in GENOMES.items())
    created = collect(first, group_size=70_000)
    collect(second | third, mode="a")
    collect(fourth, mode="a")
    collect(others := relatives(2, seed=1), mode="a", group_size=1)
    ok("remove", "set.dnac", "g01", "--verify")
    assert members_of() == list((first | third | fourth | others).items())
    assert created[26:] in Path("set.dnac").read_bytes()
    assert dnacomp.info("set.dnac").members[1]["compressed_size"] < len(created) / 5


def test_one_add_at_another_level_does_not_change_the_collections_own():
    def after_adding(**keywords):
        collect({"a": b"A"}, level=9, group_size=1)
        collect({"b": b"C"}, mode="a", level=1)
        return collect(GENOMES, mode="a", **keywords)

    assert after_adding() == after_adding(level=9) != after_adding(level=1)


def test_reads_among_genomes_do_not_stop_the_copying():
    few = {"empty": b"", "reads.fq": ODD["reads.fq"]}
    assert len(collect(few | GENOMES)) < 1.05 * (
        len(collect(few, "a")) + len(collect(GENOMES, "b"))
    )
    assert members_of() == list((few | GENOMES).items())


def test_reads_inside_another_file_can_be_read_beside_later_members():
    collect(inside := {"notes.txt": b"Some reads:\n" + ODD["reads.fq"]})
    collect(GENOMES, mode="a")
    assert members_of() == list((inside | GENOMES).items())


def test_a_loop_over_the_members_decodes_each_block_about_once(monkeypatch):
    members = relatives(30, 1000)
    for start in range(0, len(members), 10):
        collect(dict(list(members.items())[start : start + 10]), mode="a")
    decoded, read = [], BlockStore.read
    monkeypatch.setattr(BlockStore, "read", lambda *given: decoded.append(given[1]) or read(*given))
    with dnacomp.Collection("set.dnac") as collection:
        for name, text in members.items():
            assert collection.read(name.removesuffix(".fa")) == text
            assert collection[name].fetch("c2") == sequence_of(text, "c2")
    assert len(set(decoded)) > 2
    assert max(map(decoded.count, decoded)) <= 2


def test_it_is_an_archive_of_its_members_in_order():
    blob, content = collect(GENOMES, group_size=50_000), b"".join(GENOMES.values())
    assert ok("cat", "set.dnac") == ok("cat", stdin=blob) == content
    assert ok("test", "set.dnac") == b""
    with dnacomp.open("set.dnac") as file:
        assert (file.read(), file.seek(5), file.read(9)) == (content, 5, content[5:14])
    plain = dnacomp.compress(b"plain")
    assert dnacomp.decompress(plain + blob) == b"plain" + content
    assert dnacomp.decompress(blob + blob + plain) == content + content + b"plain"
    with pytest.warns(UserWarning, match="duplicate"), dnacomp.Archive(blob) as archive:
        assert archive.names == ("c1", "c2") * 6
    assert "extract restores" in refusal("decompress", "set.dnac", "--rm")
    ok("decompress", "set.dnac")
    assert Path("set").read_bytes() == content


def test_limits_hold():
    blob, size = collect(GENOMES, group_size=1), len(GENOMES["g00.fa"])
    with pytest.raises(dnacomp.LimitError):
        dnacomp.decompress(blob, max_output_size=2 * size)
    with dnacomp.Collection("set.dnac", max_output_size=size) as collection:
        assert len(collection.read("g00")) == size
        with pytest.raises(dnacomp.LimitError):
            collection.extract("out")
    with pytest.raises(dnacomp.LimitError):
        members_of(memory_limit=100)


def test_info_shows_what_each_member_cost():
    blob = collect(GENOMES | relatives(1, seed=1))
    found = dnacomp.info(blob)
    assert (found.compressed_size, sum(found.streams.values())) == (len(blob), len(blob))
    assert [member["name"] for member in found.members] == [*GENOMES, "g10.fa"]
    first, *copies, unrelated = costs = [member["compressed_size"] for member in found.members]
    assert max(copies) < 500 < 4500 < min(first, unrelated)
    assert len(blob) - 30 < sum(costs) <= len(blob)
    assert json.loads(ok("info", "--json", "set.dnac"))["members"] == found.members
    assert f"{unrelated:,}".encode() in ok("info", "set.dnac").splitlines()[-1]
    assert dnacomp.info(dnacomp.compress(b"A")).members is None


def test_analysis_goes_by_member():
    members = relatives(2, 3000) | {"open.fa": fasta(random_bases(900, 5)).rstrip()}
    members["reads.fq"] = fastq(reads(9))
    files = write_files(members)
    collect(members)
    assert ok("distance", "set.dnac", "--per-member") == ok("distance", *files)
    rows = [line.split(b"\t") for line in ok("entropy", "set.dnac", "--per-member").splitlines()]
    assert [row[1].decode() for row in rows[1:]] == files
    with dnacomp.Collection("set.dnac") as collection:
        table = dnacomp.entropy_table(collection)
        assert [row.bits_per_base for row in table] == list(map(dnacomp.entropy, members.values()))
        assert (dnacomp.distance(collection) == dnacomp.distance(members)).all()
        whole = dnacomp.entropy(list(members.values()))
        assert dnacomp.entropy(collection) == dnacomp.entropy("set.dnac") == whole
    collect({"zeros": bytes(9)}, mode="a")
    assert "passed over member zeros" in run(["distance", "set.dnac", "--per-member"]).stderr
