"""Coding 6: docs/format/streams.md."""

import re

from ..fields import Fields, zigzag
from ..libraries import unzstd
from .arithmetic import WRAP

OLD_NUMBER, WORD = re.compile(rb"[0-9]{0,18}"), re.compile(rb"[^ ]*")


def _column(fields):
    length, stored = fields.number(), fields.counted()
    column = stored if len(stored) == length else unzstd(stored)
    assert len(column) == length
    return Fields(column)


def _value(first, second):
    byte = first.byte()
    return byte if byte < 128 else byte - 128 + 128 * second.number()


def _edit(before, edits, text, differences, numbers):
    name, position, values = b"", 0, []
    while True:
        kept, kind = divmod(edits.number(), 8)
        name += before[position : position + kept]
        position += kept
        if kind == 0:
            return name + before[position:]
        if kind == 1:
            return name
        if kind == 2:
            name += text.line()
            position = WORD.match(before, position).end()
            continue
        old = OLD_NUMBER.match(before, position)[0]
        position += len(old)
        if kind == 3:
            values.append((int(old or 0) + zigzag(_value(*differences))) % WRAP)
        elif kind == 4:
            values.append(_value(*numbers))
        else:
            assert kind == 5
            values.append(values[0])
        name += (b"%d" % values[-1]).zfill(len(old) if old.startswith(b"0") else 0)


def decode(payload):
    fields = Fields(payload)
    size = fields.number()
    edits, text, *pairs = columns = [_column(fields) for _ in range(6)]
    stream, name = bytearray(), b""
    while len(stream) < size:
        name = _edit(name, edits, text, pairs[:2], pairs[2:])
        stream += name + b"\n"
    assert len(stream) == size
    assert not any([fields, *columns])
    return bytes(stream)
