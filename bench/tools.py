"""The compressors that are compared. Peers are whatever is found on PATH."""

from __future__ import annotations

import shlex
import shutil
import sys
from typing import NamedTuple


class Tool(NamedTuple):
    """Its commands run in a folder where the input is called `in`, and may end in `> NAME`."""

    family: str
    setting: str
    compress: str
    archive: str
    decompress: str
    restored: str = "out"
    bases_only: bool = False
    """It takes nothing but A, C, G and T, so it is given, and must restore, only those."""
    keeps_layout: bool = True
    """False if it may rewrap lines, so that only its names and letters are compared."""

    @property
    def label(self) -> str:
        return f"{self.family} {self.setting}"

    @property
    def is_installed(self) -> bool:
        return all(shutil.which(shlex.split(line)[0]) for line in (self.compress, self.decompress))


def _ours(level: int, extra: str = "") -> Tool:
    command = f"{shlex.quote(sys.executable)} -m dnacomp"
    compress = f"{command} compress -{level} {extra} in -o in.dnac"
    return Tool("dnacomp", f"-{level}", compress, "in.dnac", f"{command} cat {extra} in.dnac > out")


def _general(family: str, setting: str) -> Tool:
    compress = f"{family} {setting} -c in > packed"
    return Tool(family, setting, compress, "packed", f"{family} -dc packed > out")


def _naf(setting: str) -> Tool:
    compress = f"ennaf {setting} --temp-dir . -o in.naf in"
    return Tool(
        "NAF", setting.split()[0], compress, "in.naf", "unnaf in.naf > out", keeps_layout=False
    )


def _jarvis(level: int) -> Tool:
    commands = f"JARVIS3 -l {level} in", "in.jc", "JARVIS3 -d in.jc", "in.jc.jd"
    return Tool("JARVIS3", f"-l {level}", *commands, bases_only=True)


def _geco(setting: str, flags: str, extra: str = "") -> Tool:
    commands = f"GeCo3 {flags} {extra} in", "in.co", f"GeDe3 {extra} in.co", "in.de"
    return Tool("GeCo3", setting, *commands, bases_only=True)


TOOLS = [
    *(_ours(level) for level in range(1, 10)),
    _general("gzip", "-6"),
    _general("zstd", "-3"),
    _general("xz", "-9"),
    _naf("-1"),
    _naf("-22 --long 31"),
    _jarvis(7),
    _jarvis(27),
    _jarvis(31),
    _geco("-l 5", "-l 5"),
]

# These find a related genome under the name `reference`. GeCo3 has the settings of its README.
REFERENTIAL_TOOLS = [
    *(_ours(level, "--reference reference") for level in (5, 7, 9)),
    _geco(
        "-rm",
        "-rm 20:500:1:35:0.95/3:100:0.95 -rm 13:200:1:1:0.95/0:0:0 -rm 10:10:0:0:0.95/0:0:0"
        " -lr 0.03 -hs 64",
        "-r reference",
    ),
]
