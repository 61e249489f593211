"""Lossless compression of DNA, and measures of its information content.

The names in `__all__` are the whole public interface. Modules that begin with `_` are private.

A call goes from `_api` (or from `_analysis`, for the measures) to `_write` or `_read`, which deal
in blocks, to `_methods`, which codes their bases with the Rust extension `_native`.
`docs/architecture.md` is the map.
"""

__version__ = "0.1.0"

__all__ = [
    "Archive",
    "ArchiveInfo",
    "Collection",
    "CorruptError",
    "Error",
    "Grammar",
    "LimitError",
    "UnsupportedVersionError",
    "WrongReferenceError",
    "compress",
    "compress_file",
    "compress_files",
    "decompress",
    "decompress_file",
    "distance",
    "entropy",
    "entropy_table",
    "grammar",
    "info",
    "open",
    "profile",
    "repeats",
]

# Names load on first use, and not even `typing` is imported, so that the command starts at once.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._analysis.distance import distance
    from ._analysis.entropy import entropy, entropy_table
    from ._analysis.grammar import Grammar, grammar
    from ._analysis.profile import profile
    from ._analysis.repeats import repeats
    from ._api.archive import Archive
    from ._api.batch import compress_files
    from ._api.collection import Collection
    from ._api.files import compress_file, decompress_file
    from ._api.info import ArchiveInfo, info
    from ._api.memory import compress, decompress
    from ._api.stream import open
    from ._errors import (
        CorruptError,
        Error,
        LimitError,
        UnsupportedVersionError,
        WrongReferenceError,
    )
else:
    _HOMES = {
        "_analysis.distance": ("distance",),
        "_analysis.entropy": ("entropy", "entropy_table"),
        "_analysis.grammar": ("Grammar", "grammar"),
        "_analysis.profile": ("profile",),
        "_analysis.repeats": ("repeats",),
        "_api.archive": ("Archive",),
        "_api.batch": ("compress_files",),
        "_api.collection": ("Collection",),
        "_api.files": ("compress_file", "decompress_file"),
        "_api.info": ("ArchiveInfo", "info"),
        "_api.memory": ("compress", "decompress"),
        "_api.stream": ("open",),
        "_errors": (
            "CorruptError",
            "Error",
            "LimitError",
            "UnsupportedVersionError",
            "WrongReferenceError",
        ),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                from importlib import import_module

                value = globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
