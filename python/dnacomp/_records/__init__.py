"""What the text of a sequence file means: one definition of a record for every command.

A FASTA record is what `samtools faidx` and the archive's index take it to be, and the same Rust
code finds it for both kinds of reader:

    --reference, analysis:  text -> formats -> fasta | fastq | genbank -> residues -> Record
    get, Archive:           the archive's index -> names and ranges, checked by flaws

Analysis has the text, so `fasta` repairs lines whose meaning is plain, such as an indented name
line. `get` has only the index, so `flaws` explains what the index misreads. `members` picks the DNA
among a collection's members, and `features` reads the BED and GFF3 lines that point into records.
"""
