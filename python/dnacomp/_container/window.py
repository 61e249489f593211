"""The bases that a block may copy from: the reference, then a run of earlier blocks."""

from __future__ import annotations

from .._bases import Bases
from .._errors import damaged


class Window:
    def __init__(self, reference: Bases | None = None) -> None:
        self._reference = [] if reference is None else [reference]
        self._blocks: list[Bases] = []
        self.reference_length = 0 if reference is None else reference.length
        self.earlier = 0
        """How many bases of earlier blocks it holds."""

    def reach_back(self, earlier: int) -> tuple[Bases, ...]:
        """The window of a block that uses `earlier` bases: all that are held, or none."""
        if earlier == 0:
            self._blocks, self.earlier = [], 0
        elif earlier != self.earlier:
            raise damaged("a block copies from blocks that are missing")
        return (*self._reference, *self._blocks)

    def append(self, bases: Bases) -> None:
        self._blocks.append(bases)
        self.earlier += bases.length

    @property
    def latest(self) -> Bases:
        return self._blocks[-1]

    def copy(self) -> Window:
        window = Window(*self._reference)
        for bases in self._blocks:
            window.append(bases)
        return window
