r"""Reads archives: all of the content in order, what is left of it, or any range.

    frames in order ----------\
    frames that `scanner` finds > `state` -> `decoding` or `salvage` -> content in order
    frames at their `locations` /        \-> `block_store` -> `ranges` -> `catalog`, `regions`

`state` is the one interpreter of frames: it says what reference, tables and contigs a block has.
`blocks` decodes one block, with `streams`, `bases` and `contigs`, and `chains` supplies the bases
that superblocks hold. Whatever random access has decoded stays in one `cache`.
"""
