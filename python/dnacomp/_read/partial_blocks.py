"""Salvages the parts of a block whose superblock has lost some of its bases."""

from __future__ import annotations

import numpy as np

from .._bases import Bases
from .._format.blocks import SplitBlock
from .._native import Monitor
from .blocks import join
from .streams import side_streams

# Lost letters with no more than a line ending between them are one loss.
_MAX_ENDING_BYTES = 2


def intact_parts(
    block: SplitBlock, packed: bytes, lost_mask: bytes, monitor: Monitor
) -> tuple[bytes, list[tuple[int, int]]]:
    """The block's text without the lost letters, and the start and end of each loss in it.

    The content's checksum cannot verify this text, but the frame's and the pieces' checksums do.
    """
    assert block.excerpt is not None
    streams, length = side_streams(block, monitor), block.excerpt.length
    # The text is joined twice, once with each lost base changed. The letters that differ are lost.
    changed = (np.frombuffer(packed, np.uint8) ^ np.frombuffer(lost_mask, np.uint8)).tobytes()
    text, other = (join(block, Bases(each, length), streams) for each in (packed, changed))
    is_lost = np.frombuffer(text, np.uint8) != np.frombuffer(other, np.uint8)
    if not is_lost.any():
        # Only fillers were lost.
        return text, []
    edges = np.flatnonzero(np.diff(is_lost, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    is_apart = starts[1:] - ends[:-1] > _MAX_ENDING_BYTES
    starts, ends = starts[np.append(True, is_apart)], ends[np.append(is_apart, True)]
    kept = zip([0, *ends.tolist()], [*starts.tolist(), len(text)], strict=True)
    losses = list(zip(starts.tolist(), ends.tolist(), strict=True))
    return b"".join(text[start:end] for start, end in kept), losses
