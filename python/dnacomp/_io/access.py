"""Who may read a file. No output is more open than the inputs that it was made from."""

from __future__ import annotations

import os
import stat
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# Linux keeps a POSIX ACL in this attribute: a version, then a tag, rights and an ID for each entry.
_ACL = "system.posix_acl_access"
_TAGS_OF_USERS_AND_GROUPS = (2, 4, 8)


class Access(NamedTuple):
    status: os.stat_result
    acl: bytes | None
    """With an ACL, the group's bits in the mode are only a mask over the ACL's entries."""

    @classmethod
    def of(cls, file: Path | int, status: os.stat_result | None = None) -> Access:
        acl = None
        if sys.platform == "linux":
            with suppress(OSError):
                acl = os.getxattr(file, _ACL)
        return cls(status or os.stat(file), acl)

    def copy_to(self, file: Path | int) -> None:
        """Gives a private file this owner, mode and ACL, as far as the system allows."""
        if sys.platform != "win32":
            with suppress(OSError):
                os.chown(file, -1, self.status.st_gid)
        # Some file systems have no owners or modes; the content matters more.
        with suppress(OSError):
            if sys.platform == "linux":
                with suppress(OSError):
                    if self.acl is not None and os.stat(file).st_gid == self.status.st_gid:
                        os.setxattr(file, _ACL, self.acl)
                    else:
                        # The file may have inherited an ACL from its folder.
                        os.removexattr(file, _ACL)
            if os.name == "posix" or isinstance(file, Path):
                os.chmod(file, self._mode_for(Access.of(file)))
        if sys.platform != "win32":
            with suppress(OSError):
                os.chown(file, self.status.st_uid, -1)

    def narrowed_mode(self, source: Access) -> int:
        """This file's mode, without the rights of a group or others who may not read `source`."""
        mode, allowed = stat.S_IMODE(self.status.st_mode), source._mode_for(self)
        needed = stat.S_IXOTH if stat.S_ISDIR(source.status.st_mode) else stat.S_IROTH
        for shift in (0, 3):
            if not allowed >> shift & needed:
                mode &= ~(0o7 << shift)
        return mode

    def _mode_for(self, other: Access) -> int:
        """The mode with which `other` gives nobody more rights than this file does."""
        mode = self.status.st_mode & 0o777
        if (self.status.st_gid, self._entries()) == (other.status.st_gid, other._entries()):
            return mode
        everyone = mode & mode >> 3 & 0o7
        for _, rights, _ in self._entries():
            everyone &= rights
        return mode & 0o700 | everyone << 3 | everyone

    def _entries(self) -> list[tuple[int, int, int]]:
        entries = struct.iter_unpack("<HHI", (self.acl or b"")[4:])
        return [entry for entry in entries if entry[0] in _TAGS_OF_USERS_AND_GROUPS]
