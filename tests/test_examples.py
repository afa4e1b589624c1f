"""The example notebook runs, and the project's files agree on its version."""

import os
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import aw_core

ROOT = Path(__file__).parents[1]


def test_the_notebook_runs_and_shows_its_results(monkeypatch, tmp_path):
    (path,) = ROOT.glob("examples/*.ipynb")
    notebook = nbformat.read(path, as_version=4)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"text/latex", "text/html", "application/vnd.plotly.v1+json"} <= kinds
    assert not any("Warning" in output.get("text", "") for output in outputs)


def test_the_citation_has_the_version():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^version: (.*)", citation, re.MULTILINE) == [aw_core.__version__]
