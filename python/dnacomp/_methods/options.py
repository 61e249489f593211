"""Options are declared once, and serve as keyword arguments and as flags."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from .._arguments import integer
from .._typing import Any, NamedTuple, Protocol


class Kind(Protocol):
    """The type of an option's value. The classes below are the kinds."""

    def check(self, name: str, value: Any) -> Any:
        """Returns the value as a built-in type, or raises an error that names the option."""

    def parse(self, text: str) -> Any:
        """Converts a flag's text, or raises `ValueError`. The result still needs `check`."""


class Option(NamedTuple):
    name: str
    kind: Kind
    default: Any
    help: str


class Switch:
    """On or off: `--name` and `--no-name`."""

    def check(self, name: str, value: Any) -> bool:
        if not isinstance(value, bool):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        return value

    def parse(self, text: str) -> bool:
        raise ValueError("a switch takes no value")


class Integer(NamedTuple):
    lowest: int
    highest: int | None = None

    def check(self, name: str, value: Any) -> int:
        return integer(name, value, self.lowest, self.highest)

    def parse(self, text: str) -> int:
        return int(text)


class Size(Integer):
    """A number of bytes; as a flag it takes K, M, G or T for powers of 1024."""

    def parse(self, text: str) -> int:
        import re

        match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])i?)?B?", text, re.IGNORECASE)
        if match is None:
            raise ValueError(text)
        return int(float(match[1]) * (1 << 10 * " KMGT".index((match[2] or " ").upper())))


class Real(NamedTuple):
    """As a flag it may be a fraction, such as 1/30."""

    lowest: float
    highest: float

    def check(self, name: str, value: Any) -> float:
        import numbers

        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be a number, not {type(value).__name__}")
        if not self.lowest <= float(value) <= self.highest:
            raise ValueError(f"{name} must be from {self.lowest} to {self.highest}, not {value}")
        return float(value)

    def parse(self, text: str) -> float:
        numerator, _, denominator = text.partition("/")
        return float(numerator) / (float(denominator or 1) or float("nan"))


class Choice(NamedTuple):
    names: Sequence[str]

    def check(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.names:
            raise ValueError(f"{name} must be one of {', '.join(self.names)}; not {value!r}")
        return value

    def parse(self, text: str) -> str:
        return text


class Several(NamedTuple):
    """A tuple of values; as a flag they are separated by commas."""

    item: Kind
    max_items: int

    def check(self, name: str, value: Any) -> tuple[Any, ...]:
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        items = tuple(value) if several else (value,)
        if not 1 <= len(items) <= self.max_items:
            raise ValueError(f"{name} takes from 1 to {self.max_items} values, not {len(items)}")
        return tuple(self.item.check(name, item) for item in items)

    def parse(self, text: str) -> tuple[Any, ...]:
        return tuple(self.item.parse(item) for item in text.split(","))


def check_options(known: Iterable[Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each known option. `None` stands for the default."""
    return {
        name: default if given.get(name) is None else kind.check(name, given[name])
        for name, kind, default, _ in known
    }
