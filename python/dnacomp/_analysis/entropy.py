"""How much information a sequence holds, by any of the methods."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .._arguments import PathLike, thread_count
from .._bases import Bases, bases_of
from .._format.window import Window
from .._methods.interface import Context, Plan
from .._pipeline import interruptibly
from .._settings import choose_settings
from .._write.competition import code_bases
from .defaults import DEFAULT_LEVEL, DEFAULT_METHOD
from .grammar import MAX_BASES, grammar_maker, refuse_a_and_r_variables
from .groups import feature_groups, read_features
from .sequence import read_bases, read_members, read_records
from .sources import SequenceLike, is_collection


@dataclass(frozen=True, kw_only=True, slots=True)
class Entropy:
    """The information in one group of bases, measured apart from all others."""

    group: str | None
    """A record or member, a feature type or "rest"; `None` for a sequence without a name."""
    bases: int
    bits_per_base: float | None
    """`None` if the group has no bases."""
    kind: Literal["estimate", "coded size"]
    """An estimate comes from a formula. A coded size is of real output, without the container."""


def entropy(
    seq: SequenceLike, method: str = DEFAULT_METHOD, *, threads: int | None = None, **options: Any
) -> float:
    """Bits per base of the A, C, G and T of `seq`, with its records joined.

    With "gtac" this is the estimate of Lanctot, Li and Yang, which leaves out coding overhead; its
    options are `reverse_complements` and `a_and_r_variables`, and it has the size limit of
    `grammar`. With any other method it is the size of the coded bases without the container, and
    the options are `level` and those of the method.
    """
    found = Meter(method, threads, options).whole(seq).bits_per_base
    assert found is not None
    return found


def entropy_table(
    seq: SequenceLike,
    method: str = DEFAULT_METHOD,
    *,
    regions: PathLike | None = None,
    types: str | Iterable[str] | None = None,
    threads: int | None = None,
    **options: Any,
) -> list[Entropy]:
    """As `entropy`, for each record of `seq`, or for each feature type in `regions`.

    `regions` is the path of a BED or GFF3 file. The bases that its features of one type cover are
    joined in the order of `seq`, and those that none covers make the last group, "rest". `types`
    keeps only some: "CDS" sets coding against non-coding. The `dnacomp` logger warns of features
    on records that `seq` does not have. Without `regions`, a `Collection` has a row per member.
    """
    meter = Meter(method, threads, options)
    if regions is None:
        if types is not None:
            raise ValueError("types needs regions")
        return meter.by_member(seq) if is_collection(seq) else meter.by_record(seq)
    kinds = None if types is None else [types] if isinstance(types, str) else list(types)
    return meter.by_feature(seq, regions, kinds, logging.getLogger("dnacomp").warning)


class Meter:
    """Checked arguments, ready to measure any number of inputs."""

    def __init__(self, method: str, threads: int | None, options: Mapping[str, Any]) -> None:
        self._threads = thread_count(threads)
        self._plan = None
        if method == "gtac":
            for name in options.keys() - {"reverse_complements", "a_and_r_variables"}:
                raise TypeError(
                    "the gtac estimate takes only reverse_complements and a_and_r_variables, "
                    f"not option {name!r}"
                )
            self._make_grammar = grammar_maker(method, options)
        else:
            refuse_a_and_r_variables(method, options)
            own = {name: value for name, value in options.items() if name != "level"}
            self._plan = choose_settings(options.get("level", DEFAULT_LEVEL), method, own).plan

    def whole(self, seq: SequenceLike) -> Entropy:
        return self._measure(None, read_bases(seq, MAX_BASES if self._plan is None else None))

    def by_record(self, seq: SequenceLike) -> list[Entropy]:
        return [self._measure(name, bases_of([residues])) for name, residues in read_records(seq)]

    def by_member(self, seq: SequenceLike) -> list[Entropy]:
        return [self._measure(name, bases) for name, bases in read_members(seq)]

    def by_feature(
        self,
        seq: SequenceLike,
        regions: PathLike,
        types: Collection[str] | None,
        note: Callable[[str], object],
    ) -> list[Entropy]:
        groups = feature_groups(read_records(seq), read_features(regions), types, note)
        return [self._measure(name, bases) for name, bases in groups]

    def _measure(self, group: str | None, bases: Bases) -> Entropy:
        return Entropy(
            group=group,
            bases=bases.length,
            bits_per_base=self._bits_per_base(bases) if bases.length else None,
            kind="estimate" if self._plan is None else "coded size",
        )

    def _bits_per_base(self, bases: Bases) -> float:
        if (plan := self._plan) is None:
            return self._make_grammar(bases).statistics.entropy
        size = interruptibly(
            lambda monitor: _payload_size(bases, plan, Context(monitor, self._threads)),
            bases.length,
        )
        return 8 * size / bases.length


def _payload_size(bases: Bases, plan: Plan, base_context: Context) -> int:
    window = Window() if plan.window_size else None
    size = 0
    for batch in _cut(bases, max(plan.batch_size, plan.block_size)):
        blocks = _cut(batch, plan.block_size)
        context = base_context
        if plan.fit_tables is not None and (tables := plan.fit_tables(blocks, context)):
            context = context._replace(tables=tables)
            size += len(tables.payload)
        for block in blocks:
            size += len(code_bases(block, plan, context, window).payload)
            if window is not None:
                window.append(block)
    return size


def _cut(bases: Bases, max_bases: int) -> list[Bases]:
    packed, step = memoryview(bases.packed), max_bases // 4
    return [
        Bases(packed[start : start + step], min(4 * step, bases.length - 4 * start))
        for start in range(0, len(packed), step)
    ]
