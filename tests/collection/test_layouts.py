"""How people lay files out changes neither what is paired, nor the size, nor the listed order."""

import gzip
import io
import random
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers.collection_samples import (
    files_in,
    members_of,
    ok,
    refusal,
    relatives,
    tar_of,
    write_files,
)
from helpers.commands import run
from helpers.fastq_samples import fastq
from helpers.layout_samples import isolates, piped, run_of, zip_of

import dnacomp
from dnacomp._collection import arranging
from dnacomp._collection.file_names import parse_file_name
from dnacomp._collection.members import MemberReader
from dnacomp._format import directory
from dnacomp._read.decoding import Decoding

pytestmark = pytest.mark.usefixtures("in_tmp_path")

FIRST, SECOND = run_of(3000)
R1, R2 = fastq(FIRST), fastq(SECOND)
MD5 = b"0123456789abcdef0123456789abcdef  s.fq\n"


def created(files, *flags, name="set"):
    """The size of the collection of these files, given in this order."""
    write_files(files, name)
    ok("create", f"{name}.dnac", *flags, *(f"{name}/{file}" for file in files))
    return Path(f"{name}.dnac").stat().st_size


def lanes(path="set.dnac"):
    return {sample["name"]: sample["lanes"] for sample in dnacomp.info(path).samples}


def in_turn(*files):
    return fastq(record for records in zip(*files, strict=True) for record in records)


def cut(count, pattern, mates=(FIRST, SECOND)):
    step = len(mates[0]) // count
    return {
        pattern.format(part=part + 1, mate=mate): fastq(records[part * step : (part + 1) * step])
        for part in range(count)
        for mate, records in enumerate(mates, 1)
    }


def assert_lists(files, path="set.dnac"):
    whole, blob = b"".join(files.values()), Path(path).read_bytes()
    assert members_of(path) == list(files.items())
    assert ok("list", path).decode() == "".join(f"{n}\t{len(d)}\n" for n, d in files.items())
    assert [member["name"] for member in dnacomp.info(path).members] == list(files)
    assert ok("cat", path) == piped(["cat"], blob) == dnacomp.decompress(blob) == whole
    assert ok("extract", path, "-c") == ok("extract", path, "-c", "*") == whole
    assert ok("extract", path, "-c", "--salvage") == whole
    assert ok("decompress", path, "-c", "--salvage") == whole
    with dnacomp.Collection(path) as collection:
        assert collection.sizes == tuple(map(len, files.values()))
        assert [path.name for path in collection.extract("all", force=True)] == list(files)
    assert files.items() <= files_in("all").items()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    write_files({"s_R1.fq": R1, "s_R2.fq": R2}, folder)
    ok("create", str(folder / "s.dnac"), str(folder / "s_R1.fq"), str(folder / "s_R2.fq"))
    return (folder / "s.dnac").stat().st_size


@pytest.mark.parametrize(
    ("count", "pattern"), [(4, "s_L00{part}_R{mate}_001.fq"), (20, "s_R{mate}_{part:03}.fq")]
)
def test_lanes_and_chunks_share_contigs(clean, count, pattern):
    files = dict(sorted(cut(count, pattern).items()))
    assert created(files) < 1.02 * clean
    assert [len(lane) for lane in lanes()["s"]] == [2] * count
    assert ok("cat", "--interleave", "set.dnac") == in_turn(FIRST, SECOND)
    assert_lists(files)


def test_mates_are_found_past_other_files(clean):
    files = {"s_R1.fq": R1, "s_R1.fq.md5": MD5, "s_R2.fq": R2, "s_R2.fq.md5": MD5}
    assert created(files) < 1.02 * clean
    done = run(["cat", "--interleave", "set.dnac"])
    assert (done.status, done.stdout) == (0, in_turn(FIRST, SECOND))
    assert "left out what has no mates: s_R1.fq.md5 and 1 more" in done.stderr
    assert "paired        s_R1.fq + s_R2.fq" in ok("info", "set.dnac").decode()
    assert_lists(files)


def test_trimmed_reads_without_mates_join_their_sample(clean):
    parts = FIRST[:2900], FIRST[2900:2950], SECOND[:2900], SECOND[2950:]
    files = dict(zip(("s_1P.fq", "s_1U.fq", "s_2P.fq", "s_2U.fq"), map(fastq, parts), strict=True))
    assert created(files) < 1.02 * clean
    assert lanes() == {"s": [["s_1P.fq", "s_2P.fq"], ["s_1U.fq"], ["s_2U.fq"]]}
    assert_lists(files)


def test_the_pair_of_split_3_is_read_as_one():
    created(
        {"run.fq": fastq(FIRST[-9:]), "run_1.fq": fastq(FIRST[:99]), "run_2.fq": fastq(SECOND[:99])}
    )
    assert lanes() == {"run": [["run.fq"], ["run_1.fq", "run_2.fq"]]}
    assert ok("cat", "--interleave", "set.dnac") == in_turn(FIRST[:99], SECOND[:99])


def test_five_mates_are_paired_and_the_index_reads_come_last():
    index = fastq((name, b"ACGTTGCA", b"F" * 8) for name, _, _ in FIRST)[:-1]
    files = {"s_I1.fq": index, "s_I2.fq": index, "s_R1.fq": R1, "s_R2.fq": index, "s_R3.fq": R2}
    created(files)
    assert lanes() == {"s": [["s_R1.fq", "s_R2.fq", "s_R3.fq", "s_I1.fq", "s_I2.fq"]]}
    assert_lists(files)


def test_a_umi_after_the_number_of_the_mate_does_not_part_them():
    def named(pattern):
        return {
            f"s_{mate}.fq": fastq(
                (pattern % {b"n": n, b"mate": mate, b"umi": FIRST[n - 1][1][:10]}, *record[1:])
                for n, record in enumerate(records)
            )
            for mate, records in enumerate((FIRST, SECOND), 1)
        }

    size = created(named(b"V3L1C001R001%(n)07d/%(mate)d:umi_%(umi)s"))
    assert lanes() == {"s": [["s_1.fq", "s_2.fq"]]}
    assert size < 1.02 * created(named(b"V3L1C001R001%(n)07d:umi_%(umi)s/%(mate)d"), name="clean")


@pytest.mark.parametrize("form", ["run.tar", "run.tar.gz", "run.zip", "-"])
def test_mates_are_found_in_a_tar_or_zip(clean, form):
    packed = {"s_R1.fq.gz": gzip.compress(R1, 1), "x.md5": MD5, "s_R2.fq": R2}
    blob = tar_of(packed) if "tar" in form else zip_of(packed)
    write_files({form: gzip.compress(blob, 1) if form.endswith("gz") else blob})
    ok("create", "set.dnac", "--unzip", "--verify", form, stdin=blob)
    assert lanes() == {"s": [["s_R1.fq", "s_R2.fq"]]}
    assert Path("set.dnac").stat().st_size < 1.02 * clean
    assert members_of() == [("s_R1.fq", R1), ("x.md5", MD5), ("s_R2.fq", R2)]


def test_the_names_of_files_settle_doubt_between_samples_that_number_their_reads_alike():
    files = {
        f"R{mate}/{sample}.fq": fastq((b"r%d" % n, *read[1:]) for n, read in enumerate(records))
        for mate in (1, 2)
        for sample in "abc"
        for records in [run_of(20, ord(sample))[mate - 1]]
    }
    write_files(files, "in")
    ok("create", "set.dnac", "in")
    assert lanes() == {sample: [[f"R1/{sample}.fq", f"R2/{sample}.fq"]] for sample in "abc"}


def test_the_names_of_reads_find_mates_whose_files_are_named_unlike():
    (a1, a2), (b1, b2) = (map(fastq, run_of(20, seed)) for seed in (1, 2))
    created({"k.fq": a1, "l.fq": b1, "m.fq": a2, "n.fq": b2})
    assert lanes() == {"k": [["k.fq", "m.fq"]], "l": [["l.fq", "n.fq"]]}


@pytest.mark.parametrize(
    ("name", "sample", "kind"),
    [
        ("fastq/gex_S5_L002_I1_001.fastq.gz", "fastq/gex_S5", "I1"),
        ("lane2/s_1.fq", "s", "1"),
        ("s_EKDN1-1A_HF2YKDSX7_L3_2.fq", "s_EKDN1-1A_HF2YKDSX7", "2"),
        ("worm_L3_R2.fq", "worm_L3", "R2"),
        ("sample_1_R2.fq", "sample_1", "R2"),
        ("s_1.part_002.fq", "s", "1"),
        ("0003.s_R1.fq", "s", "R1"),
        ("s_2_val_2.fq", "s", "2"),
        ("s_forward_unpaired.fq", "s", "forward"),
        ("patient_F_2.fq", "patient_F", "2"),
        ("SRR1234.fastq", "SRR1234", None),
    ],
)
def test_what_a_name_says(name, sample, kind):
    assert (parse_file_name(name).sample, parse_file_name(name).kind) == (sample, kind)


@pytest.mark.parametrize("suffix", ["faa", "gff", "gbk"])
def test_each_kind_copies_from_its_own(suffix):
    files = isolates(4, 400_000, suffix)
    kinds = [{n: d for n, d in files.items() if n.endswith(end)} for end in ("fna", suffix)]
    apart = sum(created(kind, name=f"kind{number}") for number, kind in enumerate(kinds))
    assert created(files) < 1.03 * apart
    assert_lists(files)


def test_a_long_tar_of_mixed_kinds_does_not_wait_whole(monkeypatch):
    monkeypatch.setattr(arranging, "_ENOUGH_BYTES", 20_000)
    files = isolates(8, 20_000, "faa")
    ok("create", "set.dnac", "-", stdin=tar_of(files))
    with dnacomp.Collection("set.dnac") as collection:
        stored = "".join(name[-2] for name in collection._readable.names)
    assert "an" in stored
    assert_lists(files)


def test_an_executor_gives_the_same_bytes():
    created(files := isolates(3, 200_000, "faa"))
    with ThreadPoolExecutor(1) as pool, dnacomp.Collection("pool.dnac", "w", executor=pool) as new:
        new.add(*(f"set/{name}" for name in files))
    assert Path("pool.dnac").read_bytes() == Path("set.dnac").read_bytes()


def mixed(seed):
    files = isolates(2, 9000, "faa", seed) | {f"{seed}.md5": MD5}
    files |= cut(2, f"s{seed}_L00{{part}}_R{{mate}}.fq", run_of(40, seed))
    files[f"single{seed}.fq"] = fastq(run_of(20, 50 + seed)[0])
    return dict(random.Random(seed).sample(sorted(files.items()), len(files)))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_holds_through_add_remove_and_repacking(seed):
    files, more = mixed(seed), mixed(seed + 10)
    created(files, "-4")
    with dnacomp.Collection("set.dnac", "a", verify=True) as collection:
        collection.add(*write_files(more))
        assert list(collection) == [*files, *more]
    assert_lists(files := files | more)
    ok("create", "new.dnac", "-4", "set.dnac")
    assert lanes("new.dnac") == lanes()
    assert members_of("new.dnac") == list(files.items())
    for name in random.Random(seed).sample(list(files), 3):
        ok("remove", "set.dnac", name)
        del files[name]
        assert_lists(files)


def test_records_and_analyses_keep_the_order():
    proteins = isolates(1, 9000, "faa")["i0_0.faa"]
    first, second = relatives(2).values()
    created({"a.fa": first, "p.faa": proteins, "small.fa": b">s\nACGT\n", "b.fa": second})
    rows = ok("entropy", "set.dnac", "--per-member").decode()
    assert rows.index("a.fa") < rows.index("small.fa") < rows.index("b.fa")
    with pytest.warns(UserWarning, match="duplicate"), dnacomp.Archive("set.dnac") as archive:
        assert [name for name in archive.names if name[0] != "W"] == ["c1", "c2", "s", "c1", "c2"]


def test_a_later_genome_still_copies_from_the_earlier_ones():
    files = isolates(3, 200_000, "faa")
    later = {"later.fna": files.pop("i0_2.fna")}
    size = created(files)
    ok("add", "set.dnac", *write_files(later))
    assert Path("set.dnac").stat().st_size - size < 2000


def test_any_range_of_a_mate_needs_only_its_part_of_the_lane(monkeypatch):
    monkeypatch.setattr("dnacomp._collection.mates._SEPARATED_BYTES", 10_000)
    monkeypatch.setattr("dnacomp._collection.members._CHECKPOINT_BYTES", 20_000)
    files = {name: data[:-1] for name, data in cut(2, "s_L00{part}_R{mate}.fq").items()}
    created(files, "-1")
    reader, starts = MemberReader.open("set.dnac", Decoding(1)), []
    text = reader.lane_text
    monkeypatch.setattr(reader, "lane_text", lambda *at: starts.append(at[2]) or text(*at))
    for number, data in enumerate(files.values()):
        for start in (len(data) - 1, 0, 123_456):
            assert b"".join(reader.pieces(number, start)) == data[start:]
    reader.close()
    assert starts[0] == 0
    assert 200_000 < starts[-1] <= 2 * 123_456 + 400


def test_damage_to_one_lane_spares_the_other():
    files = cut(2, "s_L00{part}_R{mate}.fq")
    with dnacomp.Collection("set.dnac", "w", 1, block_size=50_000) as collection:
        collection.add(*write_files(files))
    blob = bytearray(Path("set.dnac").read_bytes())
    blob[len(blob) // 8 : len(blob) // 4] = bytes(len(blob) // 4 - len(blob) // 8)
    Path("set.dnac").write_bytes(blob)
    assert "lost" in refusal("extract", "set.dnac", "--salvage", "-C", "out")
    assert list(files.items())[2:] == sorted(files_in("out").items())[-2:]


@pytest.mark.parametrize("step", [2, 1, 1 << 40])
def test_an_impossible_order_is_damage(monkeypatch, step):
    real = directory.pack_numbers
    with monkeypatch.context() as patch:
        patch.setattr(directory, "pack_numbers", lambda ns: real([step, 0] if ns[0] == 0 else ns))
        created({"a_1.fq": fastq(FIRST[:9]), "a.md5": MD5, "a_2.fq": fastq(SECOND[:9])})
    for command in ("list", "test"):
        assert "order of members is impossible" in refusal(command, "set.dnac")


def test_a_zip_is_one_member_with_a_note_unless_it_is_unzipped():
    files = relatives(3)
    write_files({"genomes.zip": (blob := zip_of({"folder/": b""} | files))})
    assert "with --unzip" in run(["create", "set.dnac", "genomes.zip"]).stderr
    assert members_of() == [("genomes.zip", blob)]
    with dnacomp.Collection("set.dnac", "w") as collection:
        collection.add("genomes.zip", unzip=True)
    assert members_of() == list(files.items())


def test_a_bad_zip_is_refused_with_its_cause():
    blob = zip_of(relatives(1))
    locked = bytearray(blob)
    locked[blob.index(b"PK\1\2") + 8] |= 1
    with zipfile.ZipFile(outside := io.BytesIO(), "w") as archive:
        archive.writestr("../x", b"x")
    cases = {
        "damaged zip input": blob[:-30],
        "damaged zip": blob[:500] + bytes(9) + blob[509:],
        "is encrypted": bytes(locked),
        "../x": outside.getvalue(),
    }
    for cause, data in cases.items():
        write_files({"bad.zip": data})
        assert cause in refusal("create", "set.dnac", "--unzip", "bad.zip")
        assert not Path("set.dnac").exists()
