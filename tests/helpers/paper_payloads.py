"""Drives a method's codec without the container, which may prefer zstd for a small input."""

import random

from dnacomp import CorruptError, _methods
from dnacomp._bases import Bases
from dnacomp._methods.interface import Context
from dnacomp._native import Monitor, seq
from dnacomp._settings import choose_settings


def packed(text):
    collector = seq.BaseCollector()
    collector.push(text)
    return Bases(*collector.finish())


def coded(text, method, **options):
    """The codec and the payload for the bases of `text`, once they are seen to round-trip."""
    bases = packed(text)
    codec_id, payload = choose_settings(5, method, options).plan.encode(bases, Context(Monitor()))
    codec = _methods.codec(codec_id)
    assert codec.name == method
    assert codec.decode(memoryview(payload), bases.length, Context(Monitor())) == bases.packed
    return codec, bytes(payload)


def refusals_of_damage(text, method, **options):
    """Of 200 damaged payloads, how many are refused. The others must decode to the right size."""
    codec, payload = coded(text, method, **options)
    bases, rng, refusals = packed(text), random.Random(0), 0
    for _ in range(200):
        damaged = bytearray(payload)
        damaged[rng.randrange(rng.choice([12, len(payload)]))] = rng.randrange(256)
        view = memoryview(damaged)[: rng.choice([None, None, rng.randrange(20)])]
        try:
            codec.describe(view, bases.length, 0)
            assert len(codec.decode(view, bases.length, Context(Monitor()))) == len(bases.packed)
        except CorruptError:
            refusals += 1
    return refusals
