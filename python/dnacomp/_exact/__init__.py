"""Keeps a gzip file as its content and a recipe, and rebuilds the file from those, byte for byte.

`reading` takes a file apart, `rebuilding` puts files together, and `spool` holds recipes until
their place in the archive is known. The recipes themselves are the work of `rust/recipe`.
"""
