"""Reads a plain command line without argparse, which would take a fifth of a short command's time.

It takes the same declarations as argparse, and leaves to argparse whatever is unusual or wrong.
"""

from __future__ import annotations

from types import SimpleNamespace

from .._typing import Any


class QuickParser:
    def __init__(self) -> None:
        self._defaults: dict[str, Any] = {}
        self._flags: dict[str, dict[str, Any]] = {}
        self._positionals: list[dict[str, Any]] = []

    def add_argument(self, *names: str, **form: Any) -> None:
        longest = next((name for name in names if name.startswith("--")), names[0])
        form.setdefault("dest", longest.lstrip("-").replace("-", "_"))
        default = form.get("default", False if form.get("action") == "store_true" else None)
        self._defaults.setdefault(form["dest"], _typed(form, default))
        if names[0].startswith("-"):
            self._flags |= dict.fromkeys(names, form)
        else:
            self._positionals.append(form)

    def add_mutually_exclusive_group(self) -> QuickParser:
        """The group's flags get their defaults here, but only argparse reads them."""
        group = QuickParser()
        group._defaults = self._defaults
        return group

    def set_defaults(self, **defaults: Any) -> None:
        self._defaults |= defaults

    def parse_words(self, words: list[str]) -> Any:
        """The arguments, or `None` if argparse must read the words."""
        values, free, rest = dict(self._defaults), [], iter(words)
        try:
            for word in rest:
                if not word.startswith("-"):
                    free.append(word)
                elif (form := self._flags[word]).get("action") == "store_true":
                    values[form["dest"]] = True
                elif {"action", "nargs", "choices"} & form.keys() or (value := next(rest))[
                    0
                ] == "-":
                    return None
                else:
                    values[form["dest"]] = _typed(form, value)
            for form in self._positionals:
                if form.get("nargs") == "*":
                    values[form["dest"]], free = [_typed(form, word) for word in free], []
                else:
                    values[form["dest"]] = _typed(form, free.pop(0))
        except Exception:
            return None
        return None if free else SimpleNamespace(**values)


def _typed(form: dict[str, Any], value: Any) -> Any:
    return form.get("type", str)(value) if isinstance(value, str) else value
