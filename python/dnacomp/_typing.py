"""Stands in for `typing` in the modules that `cat`, `get` and `list` load.

Importing `typing` and defining its named tuples would take longer than the rest of such a command.
Type checkers see the real names. At run time they are placeholders, so a module with a public
signature, which users may inspect, imports `typing` itself.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import (
        IO,
        Any,
        BinaryIO,
        Generic,
        Literal,
        NamedTuple,
        Protocol,
        Self,
        TextIO,
        TypeAlias,
        TypeVar,
        cast,
    )
else:
    from _collections import _tuplegetter

    class Generic:
        __slots__ = ()

        def __class_getitem__(cls, parameters):
            return cls

    IO = Any = BinaryIO = Literal = Protocol = Self = TextIO = TypeAlias = Generic

    def TypeVar(name, **bounds):
        return Generic

    def cast(kind, value):
        return value

    class _Fields(tuple):
        __slots__ = ()

        def __new__(cls, *values, **named):
            if len(values) != len(cls._fields) or named:
                try:
                    later = cls._fields[len(values) :]
                    values += tuple(
                        [named.pop(f) if f in named else cls._defaults[f] for f in later]
                    )
                except KeyError as missing:
                    raise TypeError(f"{cls.__name__} lacks its field {missing}") from None
                if named or len(values) != len(cls._fields):
                    raise TypeError(f"{cls.__name__} takes the fields {cls._fields}")
            return tuple.__new__(cls, values)

        def _replace(self, **changes):
            changed = tuple.__new__(type(self), map(changes.pop, self._fields, self))
            if changes:
                raise TypeError(f"{type(self).__name__} has no field {changes.popitem()[0]}")
            return changed

        def __getnewargs__(self):
            return tuple(self)

        def __repr__(self):
            return f"{type(self).__name__}({', '.join(map('{}={!r}'.format, self._fields, self))})"

    class _NamedTupleType(type):
        def __new__(cls, name, bases, body):
            # Importers use `from __future__ import annotations`, so `body` has the annotations.
            fields = tuple(body["__annotations__"])
            defaults = {field: body[field] for field in fields if field in body}
            getters = {field: _tuplegetter(number, None) for number, field in enumerate(fields)}
            body |= getters | {"__slots__": (), "_fields": fields, "_defaults": defaults}
            return type(name, (_Fields, *bases[1:]), body)

    NamedTuple = type.__new__(_NamedTupleType, "NamedTuple", (), {})

__all__ = [
    "IO",
    "TYPE_CHECKING",
    "Any",
    "BinaryIO",
    "Generic",
    "Literal",
    "NamedTuple",
    "Protocol",
    "Self",
    "TextIO",
    "TypeAlias",
    "TypeVar",
    "cast",
]
