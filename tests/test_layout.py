"""Imports point one way."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    "aw_core.formulas",
    "aw_core.models",
    "aw_core.analysis",
    "aw_core.simulation",
    "aw_core.discrete",
    "aw_core.pde",
    "aw_core.distance",
    "aw_core.reading",
    "aw_core.fitting",
    "aw_core.samples",
    "aw_core.plots",
    "streamlit",
    "aw_ui",
]


def imports(path):
    """All of them, but for the one by which a result's `plot` reaches up when it is called."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    late = [
        line
        for node in nodes
        if isinstance(node, ast.FunctionDef) and node.name == "plot"
        for line in node.body
        if ast.unparse(line) == "from aw_core.plots import results"
    ]
    for node in (node for node in nodes if node not in late):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def offences(files, banned):
    """The imports of these files that lie in a banned module or package."""
    assert files
    prefixes = tuple(f"{name}." for name in banned)
    return [
        (path, name) for path in files for name in imports(path) if f"{name}.".startswith(prefixes)
    ]


@pytest.mark.parametrize("layer", LAYERS[:-2])
def test_a_layer_imports_none_above_it(layer):
    files = list((ROOT / layer.replace(".", "/")).rglob("*.py"))
    assert not offences(files, LAYERS[LAYERS.index(layer) + 1 :])


def test_every_package_of_the_library_is_a_layer():
    packages = {f"aw_core.{path.parent.name}" for path in ROOT.glob("aw_core/*/__init__.py")}
    assert packages == set(LAYERS[:-2])


def test_the_floor_imports_no_layer():
    public = ("__init__.py", "families.py")
    floor = [path for path in ROOT.glob("aw_core/*.py") if path.name not in public]
    assert not offences(floor, LAYERS)


def test_importing_the_library_loads_nothing_that_only_some_calls_need():
    code = "import sys, aw_core; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    late = {"aw_core.plots", "plotly", "tqdm", "pandas", "numpy.random", "streamlit", "aw_ui"}
    assert not late & set(loaded)


def test_the_app_never_sees_the_engine():
    files = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("aw_ui/**/*.py")]
    assert not offences(
        files, [f"aw_core.simulation.{name}" for name in ("engine", "kernel", "runs")]
    )


def test_numbers_and_figures_need_no_streamlit():
    """Nor does any file of the app that they import, which takes in the rest of their numbers."""
    files = [*ROOT.glob("aw_ui/*/numbers.py"), *ROOT.glob("aw_ui/*/figures.py")]
    files.append(ROOT / "aw_ui/paper_figures/files.py")
    for path in files:  # The list grows as it is read.
        for _, name in offences([path], ["aw_ui"]):
            module = ROOT / name.replace(".", "/")
            for found in (module.with_suffix(".py"), module.parent.with_suffix(".py")):
                if found.is_file() and found not in files:
                    files.append(found)
    assert ROOT / "aw_ui/schemes/convergence.py" in files
    assert not offences(files, ["streamlit"])


def test_what_is_imported_late_is_still_there():
    code = "import aw_core as a; a.discrete.Process; a.fit; assert {*a.__all__} <= {*dir(a)}"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
