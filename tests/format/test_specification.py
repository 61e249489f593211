"""docs/format.md and its pages suffice: a decoder written from them opens the frozen archives."""

import re
from pathlib import Path

import pytest
from helpers.frozen_archives import ARCHIVES, COLLECTIONS
from specification import collection, frames, index
from specification.archive import MIX, decode, members
from specification.fields import Fields

import dnacomp

QUICK_SIZE = 100_000
# In plain Python `mix` is slow at any size. These have its window, its chain and its record starts.
QUICK_WITH_MIX = {
    "container/in-a-row-fasta",
    "container/names-among-bases",
    "mix/short-records-level-5",
    "placed/level-6",
}
# Its content is small, but its superblock is not.
SLOW = {"superblocks/far"}
INDEXED = [
    frozen for frozen in ARCHIVES if any(frame.kind == frames.INDEX for frame in frozen.frames())
]


def with_its_pace(frozen):
    has_mix = any(block.codec == MIX for block in frozen.coded_bases())
    is_quick = str(frozen) in QUICK_WITH_MIX if has_mix else int(frozen.content_size) <= QUICK_SIZE
    is_quick &= str(frozen) not in SLOW
    return pytest.param(frozen, marks=[] if is_quick else [pytest.mark.slow], id=str(frozen))


@pytest.mark.parametrize("frozen", [with_its_pace(frozen) for frozen in ARCHIVES])
def test_the_pages_decode_it(frozen):
    assert frozen.holds(decode(frozen.path.read_bytes(), frozen.reference))


@pytest.mark.parametrize("frozen", COLLECTIONS, ids=str)
def test_the_pages_give_its_members(frozen):
    found = members(frozen.path.read_bytes(), frozen.reference)
    assert [(name, len(content), time) for name, content, time in found] == frozen.members()


def test_the_example_on_the_page_decodes():
    page = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")
    example = page.partition("## An example")[2].partition("\n## ")[0]
    archive = bytes.fromhex("".join(re.findall(r"^\| `(.*?)`", example, re.MULTILINE)))
    assert decode(archive) == dnacomp.decompress(archive) == b">x\nGATTacaNN\n"


@pytest.mark.parametrize("frozen", INDEXED, ids=str)
def test_its_index_says_what_the_pages_do(frozen, monkeypatch):
    data = frozen.finished_bytes()
    content = Fields(dnacomp.decompress(data, **frozen.keywords))
    if frozen in COLLECTIONS:
        # An index describes the members as they are stored.
        monkeypatch.setattr(collection, "in_order", lambda stored: [each for each, _ in stored])
        content = Fields(decode(data, frozen.reference))
    for *before, end in frames.archives(data):
        size, *pointer = Fields(end.body).numbers()
        text = Fields(content.take(size))
        if pointer:
            *before, index_frame = before
            assert pointer == [index_frame.position, index_frame.span]
            listed = [frame for frame in before if frame.kind != frames.REFERENCE]
            assert_lists(index_frame, listed, text)


def assert_lists(index_frame, listed, text):
    entries, last_state = index.parse(index_frame.body)
    line_state = index.LINE_START
    for entry, frame in zip(entries, listed, strict=True):
        if frame.kind in (frames.TABLES, frames.BASES):
            assert entry == (frame.span, 0, 0, None)
            continue
        assert entry[:3] == (frame.span, frames.parse_block(frame).size, line_state)
        outline, line_state = index.outline(text.take(entry.size), line_state)
        assert entry.outline in (None, outline)
    assert last_state == line_state
