"""The reader and the writer of files and pipes that every command and function uses.

    path or file -> input.open_input -> source.FileSource -> compressed.content -> the caller
    the caller -> output.open_output -> (compressing) -> drafts.new_file, or a stream

`FileSource` tells a pipe's pause from its end, and `Output` completes short writes; both wait with
`descriptors`. `protected.Inputs` holds the files that no output may replace, and `access` decides
who may read an output. `locking` keeps the writers of one file apart. `text_lists` decodes lists of
regions, features and files, and `staging` holds the drafts of other processes.

gzip is inflated by Intel's ISA-L, and BGZF is read and written by Eric Biggers's libdeflate.
"""
