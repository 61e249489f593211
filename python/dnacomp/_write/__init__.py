"""Writes archives.

`writer` cuts the input into batches. From the first, `route` chooses one stage for all of them:

    stage        blocks that stand alone, or copy from earlier blocks through `mix`
    superblocks  FASTA whose bases wait, to be coded together with those of many blocks
    reads        FASTQ that is assembled into contigs and placed on them

In each, `competition` codes a block in the ways that could win and keeps the smallest, with
`streams` for what is not bases, `alignments` for gaps and `text` for what is not sequence.
`writer` puts out the frames in order, and ends with the index of their `outlines` and the trailer.
"""
