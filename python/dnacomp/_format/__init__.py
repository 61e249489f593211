"""The parts of an archive, packed and parsed. Nothing here codes, decodes or chooses.

    archive = header, [REFERENCE], blocks and the frames that they share, [INDEX], END
    frame   = kind, length, body, checksum
    block   = a frame whose body is: offset, size, checksum of content, side streams, coded bases

From the outside in: `frames`; `reference`, `index`, `superblocks` and `blocks`; the side `streams`;
and the `window` that bases may be copied from. A collection is archives in a row, with a
`directory`. `docs/format.md` specifies it all.

Blocks with an index follow BGZF, and splitting text into streams by kind follows CRAM and NAF.
"""
