"""Any range of any content, from only the blocks that hold it, within one budget of memory."""

import random

import pytest
from helpers.frozen_archives import ARCHIVES

import dnacomp
from dnacomp._api.coding import Decompressor
from dnacomp._format.frames import COLLECTION_START
from dnacomp._io.source import MemoryStore
from dnacomp._read.cache import Cache, Category
from dnacomp._read.ranges import RangeReader

PLAIN = [
    frozen
    for frozen in ARCHIVES
    if frozen.path.parent.name in ("container", "copy", "fastq", "placed", "superblocks")
    and COLLECTION_START not in frozen.path.read_bytes()
]


@pytest.mark.parametrize("frozen", PLAIN, ids=lambda frozen: frozen.path.stem)
def test_any_range_of_a_frozen_archive(frozen):
    blob, rng = frozen.path.read_bytes(), random.Random(1)
    content = dnacomp.decompress(blob, reference=frozen.reference)
    decoding = Decompressor(2, frozen.reference, None, None).decoding
    reader = RangeReader(MemoryStore(memoryview(blob)), decoding, Cache(None))
    for _ in range(4):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 500, len(content)])
        assert b"".join(reader.pieces(start, end)) == content[start:end]


def test_all_categories_share_the_limit_and_the_oldest_value_goes_first():
    texts, tables, chains = Category(9, len), Category(9, len), Category(1, len, is_source=True)
    cache = Cache(100)
    places = [(chains, "a"), (texts, "b"), (tables, "c"), (texts, "d")]

    def held():
        return "".join(key for category, key in places if cache.find(category, key))

    for category, key in places:
        cache.keep(category, key, bytes(30))
    assert held() == "acd"
    cache.reserve(35)
    assert held() == "ad"
    cache.keep(chains, "other", bytes(30))
    assert held() == "d"
    with pytest.raises(dnacomp.LimitError):
        cache.reserve(101)
