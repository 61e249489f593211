"""Model 5 of coding 7: docs/format/name-columns.md."""

from ..fields import Fields
from ..queues import Queues
from .arithmetic import WRAP


class _Field:
    def __init__(self, queues, number, start, end, template):
        self.queues, self.first, self.start, self.end = queues, 2304 * number, start, end
        columns = (queues.column(self.first + 2112 + 32 * index) for index in range(6))
        self.rises, self.falls, self.numbers, self.bases, self.known, self.sizes = columns
        self.token = self.older = template[start:end], 0
        self.width, self.history, self.last_change = 1, 0, 0
        self.words = []

    def new_token(self, change, first_changed):
        """Its text and its value."""
        value = self.token[1]
        if change in (1, 2):
            return self.older if change == 1 else first_changed
        if change >= 8:
            return self.new_text(change), value
        if change == 7:
            self.width = self.sizes.popleft()
        if change == 3:
            value += 1
        elif change == 4:
            value += self.rises.popleft()
        elif change == 5:
            value -= self.falls.popleft()
        else:
            value = self.numbers.popleft()
        return b"%0*d" % (self.width, value % WRAP), value % WRAP

    def new_text(self, change):
        queues = self.queues
        if change == 8:
            packed = self.bases.popleft()
            shifts = range(packed.bit_length() - 3, -1, -2)
            return bytes(b"ACGT"[packed >> shift & 3] for shift in shifts)
        if change == 9:
            return self.words[self.known.popleft()]
        if change == 10:
            places = range(self.sizes.popleft())
            self.words.append(bytes(queues.symbol(self.first + 2048 + min(j, 31)) for j in places))
            return self.words[-1]
        if change == 11:
            groups = [queues.plain(bits) for bits in (16, 16, 16, 12, 14, 16, 16, 16)]
            groups[3:5] = 0x4000 + groups[3], 0x8000 + groups[4]
            return b"%04x%04x-%04x-%04x-%04x-%04x%04x%04x" % tuple(groups)
        assert change == 12
        text, e = b"", 0
        for _ in range(self.sizes.popleft()):
            e = queues.symbol(self.first + 2080 + min(e, 6 + e // 4, 15 + e // 16))
            text += b",%d" % (e + self.sizes.popleft() if e == 255 else e)
        return text


def decode(payload):
    stored = Fields(payload)
    size, template = stored.number(), stored.counted()
    listed = [[stored.number() for _ in range(4)] for _ in range(stored.number())]
    queues = Queues(stored.rest())
    additions = [
        (name, index, _Field(queues, number, start, end, template))
        for number, (name, index, start, end) in enumerate(listed)
    ]
    stream, fields, count = bytearray(template + b"\n" if template else b""), [], 0
    while len(stream) < size:
        count += 1
        while additions and additions[0][0] == count:
            fields.insert(*additions.pop(0)[1:])
        copied, change, first_changed = 0, 0, None
        for field in fields:
            context = field.first + 128 * change + 8 * field.last_change + field.history
            change = queues.symbol(context)
            field.history = (2 * field.history + (change > 0)) % 8
            if change:
                token = field.new_token(change, first_changed)
                field.older, field.token, field.last_change = field.token, token, change
                first_changed = first_changed or token
            stream += template[copied : field.start] + field.token[0]
            copied = field.end
        stream += template[copied:] + b"\n"
    queues.finish()
    assert len(stream) == size
    return bytes(stream)
