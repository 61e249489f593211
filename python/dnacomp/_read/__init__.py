"""Reads whole archives.

`reader` parses the frames in order, gives batches of blocks to threads, and yields their content
once its checksum has passed. `salvage` does the same for a damaged file, by scanning for intact
frames. `extents` finds where each archive in a file begins and ends, without decoding.
"""
