"""An archive that a release wrote opens, whole, in every later release.

If one of these tests fails, the code has broken that promise. The archives are never regenerated.
"""

import re
import shutil
from functools import cache
from importlib import import_module
from itertools import product

import pytest
from helpers.frozen_archives import ARCHIVES, COLLECTIONS, DAMAGED, FOLDER, REJECTED, sha256
from helpers.same_bytes import decode_frozen
from specification import frames

import dnacomp
from dnacomp import _methods
from dnacomp._format.blocks import EXCERPT_CODEC
from dnacomp._format.directory import Holds
from dnacomp._format.frames import VERSION, Kind
from dnacomp._format.streams import STREAM_LABELS, Coding
from dnacomp._methods.grammars import STREAMS
from dnacomp._methods.mj import SCORINGS
from dnacomp._native import mix

INVISIBLE = bytes([*range(33), *range(127, 256)])


@cache
def content_of(frozen):
    return dnacomp.decompress(frozen.path.read_bytes(), threads=2, **frozen.keywords)


def has_regions(frozen):
    blocks = frozen.blocks()
    has_names = any(0 in block.streams for block in blocks)
    has_reads = any(block.kind in (frames.READS, frames.PLACED) for block in blocks)
    return has_names and not has_reads and frozen not in COLLECTIONS


def records_of(text):
    """The name and the sequence of each record."""
    _, *parts = re.split(rb"[\r\n](?:\xef\xbb\xbf)?>([^\r\n]*)", b"\n" + text)
    for line, sequence in zip(parts[::2], parts[1::2], strict=True):
        name = (line.split() or [b""])[0].decode(errors="surrogateescape")
        yield name, sequence.translate(None, INVISIBLE).decode()


@pytest.fixture(scope="module")
def blocks():
    return [block for frozen in ARCHIVES for block in frozen.blocks()]


def test_the_files_are_those_that_were_frozen():
    found = {path: sha256(path.read_bytes()) for path in FOLDER.rglob("*.dnac")}
    assert found == {frozen.path: frozen.file_sha256 for frozen in ARCHIVES + DAMAGED + REJECTED}


@pytest.mark.parametrize("frozen", ARCHIVES, ids=str)
def test_it_opens_whole(frozen):
    assert frozen.holds(content_of(frozen))


def test_all_open_whole_on_the_portable_path():
    path, decoded = decode_frozen(simd="off")
    assert path != "avx2"
    assert decoded == list(map(str, ARCHIVES))


@pytest.mark.parametrize("frozen", ARCHIVES, ids=str)
def test_info_describes_it(frozen):
    info, blocks = dnacomp.info(frozen.path), frozen.blocks()
    assert info.format_version == frozen.path.read_bytes()[4]
    assert info.original_size == int(frozen.content_size)
    assert info.compressed_size == len(frozen.finished_bytes())
    assert info.blocks == len(blocks)
    assert info.bases == sum((block.placement or block).bases for block in blocks)
    assert (info.reference is None) == (frozen.reference is None)


@pytest.mark.filterwarnings("ignore:duplicate record names", "ignore:.* has a comment")
@pytest.mark.parametrize("frozen", [*filter(has_regions, ARCHIVES)], ids=str)
def test_its_regions_can_be_fetched(frozen):
    records = list(records_of(content_of(frozen)))
    with dnacomp.Archive(frozen.path, reference=frozen.reference) as archive:
        assert archive.names == tuple(name for name, _ in records)
        assert archive.lengths == tuple(len(sequence) for _, sequence in records)
        # From the last, so that a chain of blocks is entered at its end. The first of a name wins.
        wanted = list(dict(reversed(records)).items())
        for name, sequence in wanted[:: 1 if len(wanted) < 20 else 7]:
            start = len(sequence) * 2 // 3
            assert archive.fetch(name, start, start + 50) == sequence[start : start + 50]
            assert archive.fetch(name) == sequence


@pytest.mark.parametrize("frozen", COLLECTIONS, ids=str)
def test_its_members_can_be_read_in_any_order(frozen):
    with dnacomp.Collection(frozen.path, reference=frozen.reference) as collection:
        names = [name.encode(errors="surrogateescape") for name in collection]
        contents = [collection.read(name) for name in reversed(collection.names)][::-1]
        assert [*zip(names, map(len, contents), strict=True)] == [
            (name, size) for name, size, _ in frozen.members()
        ]
        assert frozen.holds(b"".join(contents))
        for member, text in zip(collection.names, contents, strict=True):
            for name, sequence in records_of(text):
                assert collection[member].fetch(name, 2, 90) == sequence[2:90]


def test_a_collection_gives_back_its_times_and_can_be_added_to(tmp_path):
    (frozen,) = (frozen for frozen in COLLECTIONS if str(frozen) == "collection/added")
    path, relative = shutil.copy(frozen.path, tmp_path), content_of(frozen)[:2000]
    with dnacomp.Collection(path, "a") as collection:
        collection.add(relative, name="new.fa")
    with dnacomp.Collection(path) as collection:
        collection.extract(tmp_path)
    for name, _, time in frozen.members():
        assert (tmp_path / name.decode()).stat().st_mtime_ns == time
    assert (tmp_path / "new.fa").read_bytes() == relative


@pytest.mark.parametrize("frozen", DAMAGED, ids=str)
def test_it_is_mended(frozen, tmp_path):
    (original,) = (each for each in ARCHIVES if each.file == frozen.original)
    assert original.holds(content_of(frozen))
    assert dnacomp.repair(frozen.path, tmp_path / "mended")
    assert sha256((tmp_path / "mended").read_bytes()) == original.file_sha256


@pytest.mark.parametrize("frozen", REJECTED, ids=str)
def test_it_is_rejected_for_its_cause(frozen):
    with pytest.raises(getattr(dnacomp, frozen.error), match=frozen.message):
        content_of(frozen)


@pytest.mark.parametrize("frozen", [frozen for frozen in ARCHIVES if frozen.reference], ids=str)
def test_it_needs_its_reference(frozen):
    with pytest.raises(dnacomp.WrongReferenceError):
        dnacomp.decompress(frozen.path.read_bytes())


def test_the_current_version_and_every_frame_kind_are_frozen():
    assert VERSION in {frozen.path.read_bytes()[4] for frozen in ARCHIVES}
    assert {frame.kind for frozen in ARCHIVES for frame in frozen.frames()} == set(Kind)


def test_every_codec_is_frozen(blocks):
    modules = (import_module(f"dnacomp._methods.{name}") for name in _methods._MODULES)
    registered = {codec for module in modules for codec in module.CODECS}
    assert {block.codec for block in blocks if block.bases > 100} == {EXCERPT_CODEC, *registered}


def test_every_side_stream_and_coding_is_frozen(blocks):
    assert {coding for block in blocks for coding, _ in block.streams.values()} == set(Coding)
    unplaced = [block for block in blocks if block.placement is None]
    assert {(block.kind, stream) for block in unplaced for stream in block.streams} == {
        (kind, stream) for kind, labels in STREAM_LABELS.items() for stream in range(len(labels))
    }


def test_every_kind_of_section_and_of_placement_is_frozen(blocks):
    found = [frame for frozen in ARCHIVES for frame in frozen.frames()]
    assert {frame.body[0] for frame in found if frame.kind == Kind.DIRECTORY} == set(Holds)
    placements = [block.placement for block in blocks if block.placement]
    assert {placement.payload[0] for placement in placements} >= {0, 1, 2, 4, 5, 6, 13}
    assert {bool(placement.thresholds) for placement in placements} == {False, True}


@pytest.mark.parametrize(
    ("method", "choices"),
    [
        ("fcm", {"codon": (False, True), "inverted_repeats": (False, True)}),
        ("mj", {"compressor": (1, 2, 3), "scoring": SCORINGS.names}),
        ("sbvrl", {"code": (1, 2, 3, 4), "lz77": (False, True)}),
        ("sequitur", {"stream": STREAMS.names, "complements": (False, True)}),
        ("gtac", {"stream": STREAMS.names, "complements": (False, True)}),
    ],
)
def test_every_variant_of_a_paper_is_frozen(method, choices):
    found = {
        tuple(details[name] for name in choices)
        for frozen in ARCHIVES
        for details in dnacomp.info(frozen.path).details
        if details["method"] == method
    }
    assert found == set(product(*choices.values()))


def test_every_parameter_of_mix_is_frozen_at_its_lowest_and_above(blocks):
    found = [mix.parameters(block.payload) for block in blocks if block.codec == 1]
    for name, lowest in mix.parameters(bytes(16)).items():
        assert {parameters[name] for parameters in found} > {lowest}, name


def test_mix_is_frozen_where_it_turns_thrifty(blocks):
    assert any(
        parameters["sparse_updates"] and block.bases > 2**20 * parameters["groups"]
        for block in blocks
        if block.codec == 1 and (parameters := mix.parameters(block.payload))
    )
