"""Codec 1, one lane and one float at a time: docs/format/mix.md."""

from ..fields import Fields
from ..range_coder import RangeDecoder
from .group import Group
from .parameters import lane_length, read_parameters
from .shared import Shared


def decode(payload, count, window, record_starts):
    """The block's `count` bases. These and the window's are numbers from 0 to 3."""
    fields = Fields(payload)
    params = read_parameters(fields, len(window) + count)
    sizes = [fields.number() for _ in range(params.groups - 1)]
    streams = [*map(fields.take, sizes), fields.rest()]
    record_starts = set(record_starts) if params.records else set()

    shared = Shared(params, window, count)
    groups = [
        Group(params, shared, number, count, record_starts, RangeDecoder(stream))
        for number, stream in enumerate(streams)
    ]
    size = 2**params.epoch_bits
    for e in range(0, lane_length(params, count), size):
        epoch = range(e, e + size)
        for group in groups:
            group.run(epoch)
        if 4095 in epoch or epoch.stop % 65536 == 0:
            for group in groups:
                assert group.stream.choice(256) == 0xA5, "a checkpoint fails"
        for group in groups:
            group.publish(epoch)
    return list(shared.history[shared.start : shared.start + count])
