"""The public functions of compression, which `dnacomp` re-exports and the command also calls.

`coding` turns arguments into a `Compressor` or `Decompressor` over `_write` and `_read`. `memory`
feeds them bytes, `stream` a file object, and `transfer` a file, for `files` and `batch`. All files
are read and written through `_io`.
"""
