"""The bases that a block may copy from: the reference, then a run of earlier blocks."""

from __future__ import annotations

from .._bases import Bases
from .._errors import damaged


class Window:
    def __init__(self, reference: Bases | None = None) -> None:
        self.reference = reference
        self._reference = [] if reference is None else [reference]
        self._blocks: list[Bases] = []
        self.reference_length = 0 if reference is None else reference.length
        self.chain_length = 0
        """How many bases the chain has: the earlier blocks that follow the reference."""

    def for_block(self, chain_length: int) -> tuple[Bases, ...]:
        """The reference and chain that a block may copy from. A length of 0 empties the chain."""
        if chain_length == 0:
            self._blocks, self.chain_length = [], 0
        elif chain_length != self.chain_length:
            raise damaged("a block copies from blocks that are missing")
        return (*self._reference, *self._blocks)

    def append(self, bases: Bases) -> None:
        self._blocks.append(bases)
        self.chain_length += bases.length

    @property
    def latest(self) -> Bases:
        return self._blocks[-1]

    def copy(self) -> Window:
        window = Window(self.reference)
        for bases in self._blocks:
            window.append(bases)
        return window
