"""Recovery data: Reed-Solomon parity after an archive's bytes, and mending with it.

`geometry` and `frames` are the format, which docs/format/recovery.md describes. `plan` chooses a
geometry, and `writer` writes it. `search` finds recovery data in a damaged file, `stripes` works
out what has changed, and `mending` shows the file as it was written.

Readers of an intact archive skip recovery data by its markers, and import nothing from here.
"""
