"""Level 2: stored tables of context alone, in small blocks that share them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..._bases import Bases
from ..._errors import damaged
from ..._native import copy
from ..._typing import TYPE_CHECKING, Any
from ..._varint import Cursor, varint
from .. import pack
from ..interface import Codec, Coded, Context, Description, Plan, Tables

if TYPE_CHECKING:
    from ..._levels import Level

CODEC_ID = 12
MAX_MODEL_BYTES = 1 << 20
_SHARING_BATCH_BYTES = 8 << 20


def plan(level: Level, options: Mapping[str, Any]) -> Plan:
    small_blocks = pack.METHOD.plan(level, options)
    return small_blocks._replace(encode=_encode, batch_size=_SHARING_BATCH_BYTES, fit_tables=_fit)


def _fit(parts: Sequence[Bases], context: Context) -> Tables | None:
    if len(parts) == 1:
        return None
    return Tables(copy.train(parts, context.threads, context.monitor))


def _encode(bases: Bases, context: Context) -> Coded:
    own = b"" if context.tables else copy.train([bases], context.threads, context.monitor)
    payload = _model(own, context).encode(bases, context.threads, context.monitor)
    coded = Coded(CODEC_ID, b"".join((varint(len(own)), own, payload)))
    # Context tables cannot use repeats, so `pack`, whose zstd finds some, may be smaller.
    packed = pack.encode(bases, context)
    if len(packed.payload) <= len(coded.payload):
        return packed
    if context.tables is not None:
        context.tables.saved_bytes += len(packed.payload) - len(coded.payload)
    return coded


def _decode(payload: memoryview, count: int, context: Context) -> bytes:
    cursor = Cursor(payload)
    model = _model(cursor.take(cursor.number()), context)
    return model.decode(cursor.rest(), count, context.threads, context.monitor)


def _model(own: bytes | memoryview, context: Context) -> copy.Model:
    if own:
        return copy.Model(own)
    if context.tables is None:
        raise damaged("the tables that a block shares are missing")
    return context.tables.opened(copy.Model)


def _describe(payload: memoryview, count: int, window: int) -> Description:
    return Description(MAX_MODEL_BYTES + count // 2, {})


CODEC = Codec("copy", _decode, _describe, decodes_fast=True)
