"""Archives as a folder of plain files, through FUSE. mfusepy is the extra `mount`.

`tree` says which files there are, `operations` answers the kernel, and `session` makes the mount.
"""
