from typing import Literal, final

from . import checksum as checksum
from . import seq as seq
from . import zstd as zstd

@final
class Monitor:
    @property
    def done(self) -> int: ...
    def cancel(self) -> None: ...

def simd_path() -> Literal["avx2", "portable"]: ...
