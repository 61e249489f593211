"""Picks the model for each block, and the pair of orders, from arrays of block costs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._bases import Bases
from ..._native import Monitor, fcm
from ..._workers import Workers
from ..interface import Context
from .header import Header, Model

# Bases scored at a time: few enough that their predictions stay in the cache until they are coded.
_BASES_PER_ROUND = 1 << 14
_MAX_UNSAMPLED_BASES = 1 << 20
_SAMPLED_BASES = 1 << 18
_MIN_SAMPLED_BLOCKS = 64


def compete(bases: Bases, models: Sequence[Model], block: int, monitor: Monitor) -> bytes:
    """The payload in which each block is coded by the model that needs the fewest bits."""
    encoder = fcm.Encoder(bases, models, block)
    blocks_won = np.zeros(len(models), np.int64)
    while costs := encoder.score(-(-_BASES_PER_ROUND // block)):
        winners = np.frombuffer(costs, np.uint64).reshape(len(models), -1).argmin(axis=0)
        blocks_won += np.bincount(winners, minlength=len(models))
        encoder.code(winners.astype(np.uint8).tobytes(), monitor)
    return Header(block, models, blocks_won.tolist()).pack() + encoder.finish()


def best_pair(
    bases: Bases, low: Sequence[Model], high: Sequence[Model], block: int, context: Context
) -> tuple[Model, Model]:
    """The low and the high order that are cheapest together.

    A model's costs do not depend on the other model, so each candidate runs only once.
    """
    stride = _sample_stride(bases.length, block)

    def block_costs(model: Model) -> NDArray[np.uint64]:
        costs = fcm.block_costs(bases, model, block, stride, context.monitor)
        return np.frombuffer(costs, np.uint64)

    with closing(Workers(context.threads)) as workers:
        started = [workers.start(partial(block_costs, model)) for model in (*low, *high)]
        costs = [future.result() for future in started]
    low_costs, high_costs = costs[: len(low)], np.array(costs[len(low) :])
    totals = np.array([np.minimum(one, high_costs).sum(axis=1) for one in low_costs])
    best_low, best_high = divmod(int(totals.argmin()), len(high))
    return low[best_low], high[best_high]


def _sample_stride(length: int, block: int) -> int:
    """One block in this many is scored."""
    if length <= _MAX_UNSAMPLED_BASES:
        return 1
    return max(1, length // max(_SAMPLED_BASES, _MIN_SAMPLED_BLOCKS * block))
