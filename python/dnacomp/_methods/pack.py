"""Reserved."""

from __future__ import annotations

from .interface import Codec, Coded, Method, Plan

METHOD = Method(
    lambda level, options: Plan(lambda bases, context: Coded(0, bases.packed), 256 << 20),
)
CODECS: dict[int, Codec] = {}
