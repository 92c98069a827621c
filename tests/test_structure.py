"""The rules of docs/architecture.md, and the examples in docstrings."""

import ast
import configparser
import doctest
import graphlib
import importlib
from pathlib import Path

import pytest

import krigwell

ROOT = Path(krigwell.__file__).resolve().parent
LAYERS = [
    {"version", "arrays", "backports", "errors", "limits", "requirements", "wording", "palette"},
    {"execution", "batched", "blas", "cluster"},
    {"spatial"},
    {"variography"},
    {"interpolation", "simulation"},
    {"boreholes", "volumetrics", "fractures"},
    {"inputs"},
    {"io"},
    {"reports"},
    {"tools"},
    {"standalone"},
    {"api", "cli"},
    {"processing_provider"},
    {"ui"},
    {"plugin"},
]
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names}
SOURCES = [ROOT / "plugin.py"]
SOURCES += sorted(path for folder in ("core", "processing_provider", "ui") for path in (ROOT / folder).rglob("*.py"))


def parts_of(path):
    return path.relative_to(ROOT).with_suffix("").parts


def imports_of(path):
    """Each import as a tuple of names, and whether it is of the package."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((tuple(alias.name.split(".")), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = parts_of(path)[: -node.level] if node.level else ()
            module = tuple(node.module.split(".")) if node.module else ()
            yield from (((*base, *module, alias.name), node.level > 0) for alias in node.names)


def rank(parts):
    name = parts[1] if parts[0] == "core" else parts[0]
    return 0 if name == "__init__" else RANKS[name]


def test_imports_point_one_way():
    backward = [
        f"{'.'.join(parts_of(path))} imports {'.'.join(names)}"
        for path in SOURCES
        for names, is_own in imports_of(path)
        if is_own and rank(names) > rank(parts_of(path))
    ]
    assert backward == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports for type checking and inside functions count. `from package import module` needs only that module."""
    modules = {parts_of(path.parent if path.stem == "__init__" else path): path for path in SOURCES}
    graph = {
        module: {names if names in modules else names[:-1] for names, is_own in imports_of(path) if is_own}
        for module, path in modules.items()
    }
    assert graph[("core", "interpolation", "kriging", "method")] >= {("core", "interpolation", "kriging", "surface")}
    graphlib.TopologicalSorter(graph).prepare()  # its error lists the circle


def test_the_core_knows_nothing_of_qgis_and_own_imports_are_relative():
    for path in SOURCES:
        outside = {names[0] for names, is_own in imports_of(path) if not is_own}
        assert not outside & {"krigwell", "PyQt5", "PyQt6"}, path
        assert parts_of(path)[0] != "core" or not outside & {"qgis", "processing"}, path


def test_the_plugin_and_the_package_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == krigwell.__version__


@pytest.mark.parametrize(
    "name", [".".join(parts_of(path)) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_docstring_examples(name):
    outcome = doctest.testmod(importlib.import_module(f"krigwell.{name}".removesuffix(".__init__")))
    assert outcome.attempted and not outcome.failed
