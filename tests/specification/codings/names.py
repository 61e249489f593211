"""Coding 2: docs/format/streams.md."""

from collections import defaultdict
from dataclasses import dataclass

from ..fields import Fields, zigzag
from .arithmetic import WRAP, check_mark, h
from .bits import BitModel

NUMBER, TEXT = 3, 4


def _key(token):
    return h(0, *token) >> 32


@dataclass
class _Column:
    last: bytes = b""  # no token
    value: int = 0
    outcomes: int = 0
    steady: int = 0


class _Decoder:
    def __init__(self, data, size):
        self.model = BitModel(data, contexts=5, scale=size)
        self.table = [b""] * 2 ** min(max(size.bit_length(), 8), 16)
        self.columns = defaultdict(_Column)
        self.field = self.place = self.changes = 0
        self.folded_keys = 0, 0

    def read_token(self):
        token = self._read_in_column(48 * self.field + self.place, h(*self.folded_keys))
        self.folded_keys = _key(token.lower()), self.folded_keys[0]
        if token.startswith(b"\n"):
            self.field = self.place = self.changes = 0
        elif token[0] in b" \t|;":
            self.field, self.place = min(self.field + 1, 31), 0
        else:
            self.place = min(self.place + 1, 47)
        return token

    def _read_in_column(self, i, recent):
        column = self.columns[i]
        if column.steady == 255 and self.model.decide([i] * 5, 69, 12):
            return column.last

        entries = [(hashed >> 48) % len(self.table) for hashed in (recent, h(_key(column.last), i))]
        guesses = [column.last, *(self.table[entry] for entry in entries)]
        outcome, token = self._guess(i, recent, guesses) or self._spell(i, recent)

        if outcome:
            self.changes = h(self.changes, 8 * i + outcome)
            column.steady = 0
            if token.isdigit() and len(token) <= 18:
                column.value = int(token)
        else:
            column.steady = min(column.steady + 1, 255)
        column.outcomes = (8 * column.outcomes + outcome) % WRAP
        column.last = self.table[entries[0]] = self.table[entries[1]] = token
        return token

    def _guess(self, i, recent, guesses):
        column = self.columns[i]
        keys = [_key(guess) for guess in guesses]
        for rank, (guess, key) in enumerate(zip(guesses, keys, strict=True)):
            if not guess or key in keys[:rank] or (rank == 0 and column.steady == 255):
                continue
            support = (key == keys[1]) + 2 * (key == keys[2])
            contexts = (
                h(4 * i + support, column.outcomes % 4096),
                h(4 * i + support, self.changes),
                h(key, i, keys[1]),
                h(key, recent),
                h(key, self.changes, column.outcomes % 64),
            )
            if self.model.decide(contexts, 70 + rank, 4 * rank + support):
                return rank, guess
        return None

    def _spell(self, i, recent):
        column = self.columns[i]
        contexts = (
            h(i, 0),
            h(i, self.changes),
            h(i, _key(column.last)),
            h(i, recent),
            h(i, column.outcomes % 64, column.value.bit_length()),
        )
        if self.model.decide(contexts, 66, 13):
            return NUMBER, self._read_digits(i, contexts)
        if self.model.decide(contexts, 73, 15):
            return TEXT, self._read_uuid()
        return TEXT, self._read_bytes(i, recent)

    def _read_digits(self, i, contexts):
        column = self.columns[i]
        relative = self.model.decide(contexts, 67, 14)
        contexts = [h(context, relative) for context in contexts]
        if relative:
            token = b"%d" % ((column.value + zigzag(self.model.number(contexts, 40))) % WRAP)
        else:
            token = b"%d" % self.model.number(contexts, 21)
        last_width = len(column.last)
        while (width := len(token)) < 18:
            contexts = h(i, width), h(i, width, last_width), h(last_width, width), i, 0
            if not self.model.decide(contexts, 68, 16):
                break
            token = b"0" + token
        return token

    def _read_uuid(self):
        token = b""
        for letter in "xxxxxxxx-xxxx-4xxx-vxxx-xxxxxxxxxxxx":
            if letter == "x":
                token += b"%x" % self.model.plain(4)
            elif letter == "v":
                token += b"%x" % (8 + self.model.plain(2))
            else:
                token += letter.encode()
        return token

    def _read_bytes(self, i, recent):
        last, token = self.columns[i].last, b""
        for j in range(256):
            so_far, above = h(0, *token), last[j] if j < len(last) else 0
            two = int.from_bytes(token[-2:], "big")
            contexts = h(i, j), h(so_far, 0), h(so_far, recent), h(i, above, two % 256), h(1, two)
            if j and self.model.decide(contexts, 0, 17):
                break
            token += bytes([self.model.tree(contexts, 8, 18 + min(j, 2))])
            if j == 0 and token.isascii() and not token.isalnum():
                break
        return token


def decode(payload):
    fields = Fields(payload)
    size = fields.number()
    decoder = _Decoder(fields.rest(), size)
    stream, count = bytearray(), 0
    while len(stream) < size:
        count += 1
        check_mark(decoder.model.coder, count)
        stream += decoder.read_token()
    assert len(stream) == size
    return bytes(stream)
