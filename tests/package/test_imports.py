"""Imports point one way, as docs/architecture.md says. Those inside functions count too."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import dnacomp

PACKAGE = Path(dnacomp.__file__).parent
BENCH = Path(__file__).parents[2] / "bench"

# A module may import from its own layer and from later ones. Whatever is not listed comes last.
LAYERS = [
    "__main__",
    "_cli",
    "_plots",
    "_analysis",
    "_api",
    "_collection",
    "_exact",
    "_write",
    "_read",
    "_settings",
    "_methods",
    "_format",
]


def import_graph(root):
    """For each module under `root`, the others there that it imports."""
    paths = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts): path
        for path in root.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    graph = {}
    for name, path in paths.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                members = (f"{base}.{alias.name}" for alias in node.names)
                imported |= {member if member in modules else base for member in members}
        graph[name.removesuffix(".__init__")] = imported & modules
    return graph


def find_cycle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def layer(module):
    matches = (n for n, name in enumerate(LAYERS) if f"{module}.".startswith(f"dnacomp.{name}."))
    return next(matches, len(LAYERS))


@pytest.fixture(scope="module")
def graph():
    # The package itself imports nothing until a public name is used.
    return import_graph(PACKAGE) | {"dnacomp": set()}


def test_no_module_imports_from_a_higher_layer(graph):
    assert {layer(module) for module in graph} == set(range(len(LAYERS) + 1))
    upward = [(one, other) for one in graph for other in graph[one] if layer(other) < layer(one)]
    assert upward == []


def test_no_modules_import_each_other(graph):
    assert find_cycle(graph) is None


@pytest.mark.skipif(not BENCH.is_dir(), reason="the sdist has no benchmarks")
def test_no_benchmarks_import_each_other():
    assert find_cycle(import_graph(BENCH)) is None


def test_a_cycle_through_a_function_is_found(tmp_path):
    (tmp_path / "a.py").write_text("from .b import name")
    (tmp_path / "b.py").write_text("def late():\n    from . import a")
    assert set(find_cycle(import_graph(tmp_path))) == {f"{tmp_path.name}.{name}" for name in "ab"}
