"""What will be done with an input is a value, chosen from the settings and the first batch."""

import pytest
from helpers.fastq_samples import fastq, reads
from helpers.sequences import fasta, random_bases

from dnacomp._settings import choose_settings
from dnacomp._write.route import choose_route

GENOME = fasta(random_bases(1_200_000))
COPIES = fasta(random_bases(50_000)) * 100
SMALL = fasta(random_bases(5000))
READS = fastq(reads(50))


def route(
    text, level=5, method="auto", *, is_whole=True, reference=False, genomes=False, **options
):
    settings = choose_settings(
        level, method, options, with_reference=reference, for_genomes=genomes
    )
    return choose_route(settings, memoryview(text), is_whole=is_whole, with_reference=reference)


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("GENOME", {}, "superblocks, since the settings ask for them"),
        ("GENOME", {"block_size": 4096}, "blocks, since the settings ask for them"),
        ("GENOME", {"level": 1}, "blocks, since the level's own method suits the input"),
        ("GENOME", {"level": 1, "reference": True}, "superblocks, since the settings ask for them"),
        ("GENOME", {"level": 9}, "blocks, since the level's own method suits the input"),
        ("COPIES", {"level": 1}, "superblocks, since the input is an alignment or repeats itself"),
        ("COPIES", {"level": 9}, "superblocks, since the input is an alignment or repeats itself"),
        ("COPIES", {"level": 9, "method": "mix"}, "blocks, since the settings ask for them"),
        ("SMALL", {}, "blocks, since the input is small"),
        ("SMALL", {"genomes": True}, "superblocks, since the settings ask for them"),
        ("READS", {}, "reads, since the input is reads"),
        ("READS", {"history": 0}, "blocks, since the input is small"),
        ("READS", {"genomes": True}, "superblocks, since the settings ask for them"),
    ],
)
def test_the_route(text, keywords, expected):
    assert str(route(globals()[text], **keywords)) == expected


def test_it_waits_for_the_first_batch_and_for_no_more():
    needed = route(GENOME, is_whole=False)
    assert len(GENOME) < needed < len(COPIES)
    assert route(COPIES[:needed], is_whole=False) == needed
    assert str(route(COPIES[: needed + 1], is_whole=False)) == str(route(COPIES))
