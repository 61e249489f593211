"""Writes archives.

`writer` gathers the input into batches and gives each to a thread. There `competition` cuts the
batch into blocks, codes each in the ways that could win, and keeps the smallest. `writer` puts out
the frames in order, and ends with the index and the trailer.

Three kinds of input leave that path. The bases of FASTA wait in `superblocks`, where those of many
blocks are coded together; `alignments` first fills the gaps of a multiple alignment with bases, if
that keeps its rows in step. FASTQ goes to `reads`, which assembles it first. Other `text` gets a
model of its characters if it would come out larger than gzip makes it.
"""
