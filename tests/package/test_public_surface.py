"""A program written against a release keeps working: `public_surface.txt` only ever gains lines."""

import argparse
import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import dnacomp
from dnacomp import _methods, _settings
from dnacomp._cli.dispatch import COMMANDS

PINNED = set((Path(__file__).parents[1] / "public_surface.txt").read_text().splitlines())


def parameters(name, function):
    yield f"{name}()"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        if parameter.name != "self":
            plain = parameter.replace(annotation=parameter.empty)
            yield f"{name}({plain})" + f" at {place}" * is_positional


def members(name, kind):
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
        return
    for member, value in vars(kind).items():
        if member.startswith("_") and member not in ("__contains__", "__enter__", "__eq__"):
            continue
        if inspect.isfunction(value):
            yield from parameters(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}"


def python_names():
    for name in dnacomp.__all__:
        value = getattr(dnacomp, name)
        if not inspect.isclass(value):
            yield from parameters(name, value)
        elif issubclass(value, Exception):
            yield f"{name} derives from {value.__base__.__name__}"
        else:
            yield from members(name, value)
    yield from parameters("Archive", dnacomp.Archive)
    yield from parameters("Collection", dnacomp.Collection)
    found = dnacomp.repeats("AC" * 64)
    for name, result in {
        "Grammar.statistics": dnacomp.grammar("ACGT").statistics,
        "entropy_table()[0]": dnacomp.entropy_table("ACGT")[0],
        "repeats()": found,
        "repeats().windows[0]": found.windows[0],
        "repeats().segments[0]": found.segments[0],
    }.items():
        yield from members(name, type(result))


def options():
    for method in _methods.METHOD_NAMES:
        for option in (*_settings.COMMON_OPTIONS, *_methods.method(method).options):
            yield f"method {method} takes {option.name}={option.default!r}"
            for choice in getattr(option.kind, "names", ()):
                yield f"method {method} takes {option.name} {choice}"


def flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"dnacomp._cli.commands.{command}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings:
                for value in action.choices or ["" if action.nargs == 0 else "VALUE"]:
                    yield f"dnacomp {command} {flag} {value}".rstrip()


def surface():
    return {*python_names(), *options(), *flags()}


def test_nothing_that_was_released_has_gone_or_changed():
    assert sorted(PINNED - surface()) == []


def test_whatever_is_public_is_pinned():
    assert sorted(surface() - PINNED) == []


def test_no_other_name_looks_public():
    modules = Path(dnacomp.__file__).parent.iterdir()
    assert [path.name for path in modules if not path.name.startswith("_")] == ["py.typed"]
    assert {name for name in vars(dnacomp) if not name.startswith("_")} <= set(dnacomp.__all__)
