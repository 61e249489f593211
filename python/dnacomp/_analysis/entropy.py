"""How much information a sequence holds, by any of the methods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._arguments import thread_count
from .._bases import Bases
from .._container.coded_bases import pack_bases
from .._container.window import Window
from .._levels import DEFAULT_LEVEL, choose_settings
from .._methods.interface import Context, Plan
from .._native import Monitor
from .grammar import grammar
from .sequence import SequenceLike, read_bases
from .waiting import interruptibly


def entropy(seq: SequenceLike, method: str = "mix", **options: Any) -> float:
    """Bits per base of the A, C, G and T of `seq`, with its records joined.

    `seq` is sequence text, bare or FASTA, or a `pathlib.Path`. With "gtac" this is the estimate of
    Lanctot, Li and Yang, which leaves out coding overhead; its one option is `reverse_complements`,
    and it has the size limit of `grammar`. With any other method it is the size of the coded bases
    without the container, and the options are `level` and those of the method.
    """
    if method == "gtac":
        return _gtac_estimate(seq, options)
    plan = choose_settings(options.pop("level", DEFAULT_LEVEL), method, options).plan
    bases = read_bases(seq)
    size = interruptibly(lambda monitor: _payload_size(bases, plan, monitor), bases.length)
    return 8 * size / bases.length


def _gtac_estimate(seq: SequenceLike, options: Mapping[str, Any]) -> float:
    for name in options.keys() - {"reverse_complements"}:
        raise TypeError(f"the gtac estimate takes only reverse_complements, not option {name!r}")
    return grammar(seq, "gtac", **options).statistics.entropy


def _payload_size(bases: Bases, plan: Plan, monitor: Monitor) -> int:
    window = Window() if plan.window_size else None
    size = 0
    for batch in _cut(bases, max(plan.batch_size, plan.block_size)):
        blocks = _cut(batch, plan.block_size)
        context = Context(monitor, thread_count(None))
        if plan.share is not None and (tables := plan.share(blocks, context)):
            context = context._replace(tables=tables)
            size += len(tables.payload)
        for block in blocks:
            size += len(pack_bases(block, block.length, plan, context, window)[-1])
            if window is not None:
                window.append(block)
    return size


def _cut(bases: Bases, most: int) -> list[Bases]:
    packed, step = memoryview(bases.packed), most // 4
    return [
        Bases(packed[start : start + step], min(4 * step, bases.length - 4 * start))
        for start in range(0, len(packed), step)
    ]
