"""The reads of a sample, as `dnacomp reads` and `open_reads` give them.

    `selection` (names -> lanes) -> `parts` (lanes -> ranges of whole pairs) -> `text`

A *lane* here is any run of FASTQ text: interleaved mates, or a single file.
"""
