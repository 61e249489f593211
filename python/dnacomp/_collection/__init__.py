"""Many files in one archive, each copying from those before it.

    members -> groups -> sections -> writer.ArchiveWriter -> commit -> file

A *group* is a run of members that share one history, so it bounds memory and the reach of damage.
A *commit* is what one `create` or `add` wrote, and a *section* is one group's share of one commit.

    edit         makes one change to the file, whole or not at all; `editor` takes its members
    read_ahead   inflates the next members on threads
    grouping     decides where sections end, and which members are mates
    encoding     codes a section; `commit` puts it in the file so that a crash loses nothing
    layout       finds the sections of a file; `members` decodes any of their members, with a
                 `content_reader` for each group
    sequential   reads a collection in one pass, also from a pipe
    mates        interleaves the FASTQ files of one run, and separates them
    salvage      finds and decodes what is intact in a damaged collection

Coding each genome against all earlier ones follows Grabowski and Kowalski, "MBGC: Multiple Bacteria
Genome Compressor", and access to single members follows Deorowicz, Danek and Li, "AGC: compact
representation of assembled genomes with fast queries and updates".
"""
