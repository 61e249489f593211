"""Many files in one archive, each copying from those before it.

    members -> groups -> sections -> _write.ArchiveWriter -> commit -> file

A *group* is a run of members that share one history, so it bounds memory and the reach of damage.
A *commit* is what one `create` or `add` wrote, and a *section* is one group's share of one commit.

    planning, inputs   list the inputs, and read each as a `new_member`; `tar` and `unpacking` help
    edit               makes one change to the file, whole or not at all; `editor` takes its members
    grouping           decides where sections end, and with `samples` which members are `mates`
    encoding, remote   code a section, here or on an executor; `commit` puts it in the file
    layout             the one parser of markers and directories
    members            decodes any members of a file, for `extract` and for their `records`
    sequential         decodes all members in one pass, also from a pipe
    remains, salvage   find the sections of a damaged collection, and decode what is intact
    keeping            holds the recipes of exact members, which `exact_planning` has listed
    delivered          gives members as their files, for `extract`, `tree`, `checking` and `joined`
    deleting           removes the inputs once the collection is safe

Coding each genome against all earlier ones follows Grabowski and Kowalski, "MBGC: Multiple Bacteria
Genome Compressor", and access to single members follows Deorowicz, Danek and Li, "AGC: compact
representation of assembled genomes with fast queries and updates".
"""
