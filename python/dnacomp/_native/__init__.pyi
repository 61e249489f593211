from typing import Literal, final

from . import bgzf as bgzf
from . import checksum as checksum
from . import contigs as contigs
from . import copy as copy
from . import fastq as fastq
from . import fcm as fcm
from . import grammar as grammar
from . import mates as mates
from . import mix as mix
from . import mj as mj
from . import parity as parity
from . import profile as profile
from . import recipe as recipe
from . import regions as regions
from . import sbvrl as sbvrl
from . import seq as seq
from . import streams as streams
from . import superblock as superblock
from . import zstd as zstd

@final
class Monitor:
    @property
    def done(self) -> int: ...
    def cancel(self) -> None: ...
    def check(self) -> None: ...

def simd_path() -> Literal["avx2", "neon", "sse2", "scalar"]: ...
def take_kernel_runs() -> list[tuple[str, str]]: ...
