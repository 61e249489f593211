"""The one interpreter of frames: what each is, and what it means for the blocks after it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._errors import damaged
from .._format.blocks import Block, SplitBlock, parse_block
from .._format.frames import BLOCK_KINDS, Frame, Kind, Trailer, parse_trailer, read_frames
from .._format.reference import ReferenceId
from .._format.superblocks import Superblock, parse_superblock
from .._io.source import Source
from .._methods.interface import Tables
from .._typing import NamedTuple
from .contigs import Contigs


class State(NamedTuple):
    """What earlier frames have set up for an archive's next block: contigs, reference, tables."""

    contigs: Contigs
    archive: int = 1
    """Counts the archives in a row from 1."""
    offset: int = 0
    """The offset in the archive's content at which the next block should begin."""
    reference: ReferenceId | None = None
    tables: Tables | None = None

    @property
    def reference_length(self) -> int:
        return 0 if self.reference is None else self.reference.length


class Step(NamedTuple):
    """A frame, parsed, with the state after it."""

    frame: Frame
    part: Block | Superblock | ReferenceId | Trailer | None
    """`None` for other frames, such as TABLES, CONTIGS and INDEX, which at most change `state`."""
    state: State


def interpret(frame: Frame, state: State) -> Step:
    kind = frame.kind
    if kind in BLOCK_KINDS:
        block = parse_block(frame)
        return Step(frame, block, state._replace(offset=block.offset + block.size))
    if kind is Kind.BASES:
        return Step(frame, parse_superblock(frame.body), state)
    if kind is Kind.END:
        return Step(frame, parse_trailer(frame.body), State(Contigs(), state.archive + 1))
    if kind is Kind.REFERENCE:
        reference = ReferenceId.parse(frame)
        return Step(frame, reference, state._replace(reference=reference))
    if kind is Kind.TABLES:
        state = state._replace(tables=Tables(frame.body))
    elif kind is Kind.CONTIGS:
        state = state._replace(contigs=state.contigs.followed_by(frame.body))
    return Step(frame, None, state)


def read_steps(source: Source) -> Iterator[Step]:
    """The frames of archives in a row. Fails where a block is missing or out of place."""
    state = State(Contigs())
    for frame in read_frames(source):
        _, part, after = step = interpret(frame, state)
        if isinstance(part, Block):
            if part.offset != state.offset:
                raise damaged("a block is missing or out of place")
        elif isinstance(part, Trailer) and part.content_size != state.offset:
            raise damaged("blocks are missing before its trailer")
        elif frame.kind is Kind.DIRECTORY:
            from .._format.directory import refuse_mates

            refuse_mates(frame)
        yield step
        state = after


def superblocks_first(steps: Iterable[Step]) -> Iterator[Step]:
    """Moves each superblock ahead of the blocks whose bases it holds, and of all frames between."""
    waiting: list[Step] = []
    for step in steps:
        if isinstance(part := step.part, Superblock | Trailer):
            yield from [step, *waiting] if isinstance(part, Superblock) else [*waiting, step]
            waiting = []
        elif waiting or (isinstance(part, SplitBlock) and part.excerpt is not None):
            waiting.append(step)
        else:
            yield step
    yield from waiting


def last_chain(source: Source, max_bases: int) -> tuple[list[Superblock], ReferenceId | None]:
    """The superblocks that a later archive may continue, and the reference that they need.

    A chain of `max_bases` or more has no room to be continued, so it is left out.
    """
    chain: list[Superblock] = []
    last = reference = None
    for _, part, state in read_steps(source):
        if isinstance(part, Superblock):
            if part.start == 0:
                chain, reference = [], state.reference
            part.require_after(last)
            chain, last = ([*chain, part] if part.end < max_bases else []), part
    return chain, reference
