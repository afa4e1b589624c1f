"""Imports point one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    "aw_core.formulas",
    "aw_core.models",
    "aw_core.analysis",
    "aw_core.simulation",
    "aw_core.discrete",
    "aw_core.distance",
    "aw_core.pde",
    "aw_core.reading",
    "aw_core.fitting",
    "aw_core.samples",
    "aw_core.plots",
    "streamlit",
    "aw_ui",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-2])
def test_a_layer_imports_none_above_it(layer):
    above = tuple(LAYERS[LAYERS.index(layer) + 1 :])
    files = list((ROOT / layer.replace(".", "/")).rglob("*.py"))
    assert files
    assert not [(path, name) for path in files for name in imports(path) if name.startswith(above)]
