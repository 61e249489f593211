"""The parts of an archive. Each module both packs and parses its part, so the two stay in step.

    archive = header, [REFERENCE], blocks and the frames that they share, [INDEX], END
    frame   = kind, length, body, checksum
    block   = a frame whose body is: offset, size, checksum of content, side streams, coded bases

From the outside in: `frames`; `reference`, `index` and `blocks`; `splitting`, which chooses between
`fasta` and `fastq`; `streams` and `coded_bases`; and the `window` that bases may be copied from.

Blocks share TABLES frames of probabilities, the BASES frames of `superblocks`, and the `contigs`
that a `placement` of reads refers to. A collection is archives in a row, with a `directory`.
"""
