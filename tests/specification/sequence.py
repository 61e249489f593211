"""The steps and endings of a SEQUENCE block: docs/format.md."""

from itertools import repeat

from .fields import Fields


def _endings(stream):
    """The ending of each line in turn."""
    changes = Fields(stream)
    current, previous = b"\n", b"\r\n"
    while changes:
        lines, new = divmod(changes.number(), 2)
        yield from repeat(current, lines)
        current, previous = changes.counted() if new else previous, current
    yield from repeat(current)


def name_positions(steps, lengths):
    """How many residues come before each name."""
    position = 0
    for step, count in zip(steps, Fields(lengths).numbers(), strict=True):
        if step == 0:
            yield position
        if step in (0, 1):
            position += count


def join(size, residues, names, steps, lengths, endings):
    if not steps:
        return residues
    residues, names, endings = Fields(residues), Fields(names), _endings(endings)
    content, width = bytearray(), size

    def write_line(text):
        content.extend(text)
        if len(content) < size:
            content.extend(next(endings))

    for step, count in zip(steps, Fields(lengths).numbers(), strict=True):
        if step == 0:
            write_line(b">" + names.line())
        if step in (0, 1):
            for done in range(0, count, width):
                write_line(residues.take(min(width, count - done)))
        elif step == 2:
            width = count
        elif step == 3:
            for _ in range(count):
                write_line(b"")
        else:
            assert step == 4
            content += b"\xef\xbb\xbf"
    assert not residues
    assert not names
    return bytes(content)
