"""What is left of a damaged collection: its intact members, or all its intact bytes."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from .._io.source import Store
from .._read.decoding import Decoding
from .._read.reader import Content
from .._read.salvage import Damage, Loss
from .layout import Layout
from .members import MemberReader, Share
from .salvage import GroupSalvage, Remains


class Salvage:
    def __init__(self, store: Store, decoding: Decoding) -> None:
        remains = Remains(store, decoding.limits.memory)
        self.reader = MemberReader(store, Layout(remains.sections, store.size), decoding)
        """For the names, sizes and times."""
        self.lost: list[int] = []
        """The members that `shares` has left out so far."""
        self.is_damaged = remains.is_damaged
        self.has_unknown_members = remains.has_unknown_members
        self.is_cut_short = remains.is_cut_short
        self._store = store
        self._decoding = decoding._replace(limits=decoding.limits._replace(output_size=None))

    def shares(self, numbers: Sequence[int], *, in_turn: bool) -> Generator[Share, None, None]:
        """As `MemberReader.shares`, for the members that are whole, in the collection's order."""
        self.reader.check_limit(numbers)
        wanted = set(numbers)
        for group in self.reader.groups:
            spans = {number: group.span(number) for number in group.numbers if number in wanted}
            if not spans:
                continue
            salvage = GroupSalvage(self._store, group.sections, self._decoding)
            self.is_damaged |= salvage.is_damaged
            self.lost += (number for number, span in spans.items() if salvage.is_lost(*span))
            intact = {number: span for number, span in spans.items() if not salvage.is_lost(*span)}
            if in_turn and group.mates is not None:
                for number, span in intact.items():
                    yield from salvage.shares({number: span}, group.numbers.start)
            else:
                yield from salvage.shares(intact, group.numbers.start)

    def content(self, damage: Damage) -> Generator[Content, None, None]:
        """Every intact byte, with the members end to end. Damaged mates stay interleaved."""
        self.reader.check_limit(range(len(self.reader.names)))
        offset = 0
        for group in self.reader.groups:
            salvage = GroupSalvage(self._store, group.sections, self._decoding)
            damage.is_found |= salvage.is_damaged
            for loss in salvage.losses:
                damage.add(Loss(1, offset + loss.start, offset + loss.stop))
            if group.mates is None or salvage.losses:
                yield from salvage.content()
            else:
                for number in group.numbers:
                    shares = salvage.shares({number: group.span(number)}, group.numbers.start)
                    yield from (piece for _, piece in shares if piece)
            offset += group.size
        damage.is_found |= self.is_damaged
