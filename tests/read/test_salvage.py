import io
import random

import pytest
from helpers.archives import flipped, forged, frames
from helpers.fastq_samples import fastq, reads
from helpers.sequences import LAMBDA, fasta, random_bases

import dnacomp
from dnacomp._api.coding import Decompressor
from dnacomp._format.frames import Kind
from dnacomp._read.salvage import Damage, Loss

TEXT = LAMBDA[:5000]
ARCHIVE = dnacomp.compress(TEXT, 1, block_size=1024)


def salvage(archive, reference=None, limit=None):
    damage = Damage()
    content = Decompressor(2, reference, limit, None).salvage(io.BytesIO(archive), damage)
    return b"".join(content), damage


def without(text, losses):
    for _, start, end in reversed(losses):
        text = text[:start] + (b"" if end is None else text[end:])
    return text


def test_any_damaged_byte_loses_one_block_at_most():
    for place in range(len(ARCHIVE)):
        if place % 7 == 0 or place < 24 or place > len(ARCHIVE) - 60:
            content, damage = salvage(flipped(ARCHIVE, 8 * place + place % 8))
            assert damage.is_found
            assert content == without(TEXT, damage.losses())
            assert len(content) >= len(TEXT) - 1024


@pytest.mark.parametrize("level", [1, 2, 3, 5])
@pytest.mark.parametrize("text", [LAMBDA[:9000], fastq(reads(40))], ids=["fasta", "fastq"])
def test_the_report_is_right_for_overwritten_missing_and_added_bytes(text, level):
    archive = dnacomp.compress(text, level, block_size=1024)
    rng = random.Random(level)
    for _ in range(6):
        start = rng.randrange(len(archive) // 2, len(archive) - 1)
        filling = rng.choice([b"", bytes(100), rng.randbytes(700)])
        content, damage = salvage(
            archive[:start] + filling + archive[start + rng.choice([1, 300]) :]
        )
        assert content == without(text, damage.losses())
        assert content.startswith(text[:2000])


def test_long_frames_are_passed_whether_or_not_their_length_is_damaged():
    text = fasta(random_bases(9 << 19)) * 2
    archive = dnacomp.compress(text, 1, block_size=len(text) // 2 + 9)
    for place in (7, 5000):
        content, damage = salvage(flipped(archive, 8 * place))
        assert damage.losses() == [Loss(1, 0, len(text) // 2)]
        assert content == text[len(text) // 2 :]


def test_a_block_that_passes_its_frame_but_not_its_content_is_lost():
    first, (kind, body), *rest = frames(ARCHIVE)
    content, damage = salvage(forged([first, (kind, flipped(body, 800)), *rest]))
    assert len(damage.losses()) == 1
    assert content == without(TEXT, damage.losses()) != TEXT


def test_a_cut_archive_does_not_hide_the_next():
    content, damage = salvage(ARCHIVE + ARCHIVE[:700] + ARCHIVE)
    [(archive, start, end)] = damage.losses()
    assert (archive, end) == (2, None)
    assert content == TEXT + TEXT[:start] + TEXT


def test_the_reference_is_still_needed_and_used():
    archive = dnacomp.compress(TEXT, reference=LAMBDA)
    assert frames(archive)[0][0] is Kind.REFERENCE
    assert salvage(flipped(archive, 80), LAMBDA)[0] == TEXT
    with pytest.raises(dnacomp.WrongReferenceError):
        salvage(archive[:-1])


def test_limits_still_hold():
    with pytest.raises(dnacomp.LimitError):
        salvage(ARCHIVE, limit=2000)


def test_the_command_keeps_its_output_reports_the_loss_and_exits_1(cli, tmp_path):
    damaged = flipped(ARCHIVE, 8 * 700)
    content, damage = salvage(damaged)
    [(_, start, end)] = damage.losses()
    (tmp_path / "x.dnac").write_bytes(damaged)
    done = cli("decompress", "--salvage", "x.dnac", status=1)
    assert b"x.dnac: lost bytes %d to %d\n" % (start, end - 1) in done.stderr
    assert (tmp_path / "x").read_bytes() == content
    assert cli("decompress", "--salvage", stdin=damaged, status=1).stdout == content


def test_an_intact_archive_is_a_success_and_another_file_leaves_nothing(cli, tmp_path):
    assert cli("decompress", "--salvage", stdin=ARCHIVE).stdout == TEXT
    done = cli("decompress", "--salvage", "-o", "x", stdin=TEXT, status=1)
    assert b"not a dnacomp archive" in done.stderr
    assert not list(tmp_path.iterdir())
