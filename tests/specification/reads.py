"""The steps and endings of a READS block: docs/format/reads.md."""

from .fields import Fields

REPEATS_NAME, HAS_NOTE, ENDS_IN_LENGTH, RAGGED = 1, 2, 4, 8


class _Text:
    def __init__(self, size, endings, layout, stray):
        self.size = size
        self.content = bytearray()
        self.endings, self.layout, self.stray = Fields(endings), Fields(layout), Fields(stray)
        self.known_endings = [b"\n", b"\r\n"]
        self.ending = 0

    def literal(self):
        return self.stray.take(self.layout.number())

    def write_line(self, text):
        self.content += text
        if self.endings:
            self.ending = self.endings.number()
        if self.ending == len(self.known_endings):
            self.known_endings.append(self.literal())
        if len(self.content) < self.size:
            self.content += self.known_endings[self.ending]

    def write_lines(self, source, count, width, ragged):
        while count:
            length = self.layout.number() if ragged else min(width or count, count)
            self.write_line(source.take(length))
            count -= length


def join(size, residues, qualities, names, lengths, steps, endings, layout, notes, stray):
    text = _Text(size, endings, layout, stray)
    residues, qualities = Fields(residues), Fields(qualities)
    names, lengths, notes = Fields(names), Fields(lengths), Fields(notes)
    sequence_width = quality_width = 0
    for step in steps:
        if step == 16:
            text.content += text.literal()
        elif step == 17:
            sequence_width, quality_width = text.layout.number(), text.layout.number()
        else:
            assert step < 16
            count = lengths.number()
            name = names.line() + (b"%d" % count if step & ENDS_IN_LENGTH else b"")
            text.write_line(b"@" + name)
            text.write_lines(residues, count, sequence_width, step & RAGGED)
            repeated = name if step & REPEATS_NAME else b""
            text.write_line(b"+" + repeated + (notes.line() if step & HAS_NOTE else b""))
            text.write_lines(qualities, count, quality_width, step & RAGGED)
    assert not any([residues, qualities, names, lengths, notes, text.layout, text.stray])
    return bytes(text.content)
