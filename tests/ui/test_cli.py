import csv
import json
import sys
from functools import cache

import pytest

import aw_core
from aw_ui.cli import main
from aw_ui.paper_figures import files
from aw_ui.settings import tour
from tests.support.browser import find_chromium

PAPER_FIGURE = cache(files.paper_figure)


@pytest.fixture(autouse=True)
def each_figure_is_computed_once(monkeypatch):
    monkeypatch.setattr(files, "paper_figure", PAPER_FIGURE)


def test_figures_are_written_with_progress(tmp_path, capsys):
    folder = tmp_path / "new" / "v1.0"
    main(["figures", "--out", str(folder)])
    expected = {f"figure_{n}.{suffix}" for n in range(1, 6) for suffix in ("html", "csv")}
    assert {path.name for path in folder.iterdir()} == expected
    assert capsys.readouterr().out.count(" of 5") == 5

    tables = [
        list(csv.DictReader((folder / f"figure_{n}.csv").read_text("utf-8").splitlines()))
        for n in range(1, 6)
    ]
    assert all(float(row["y"]) < 10 for table in tables for row in table)
    assert sum(row["series"].startswith("Published") for row in tables[3]) == 10
    assert len({row["chart"] for row in tables[1]}) == 4


def test_figures_for_a_paper(tmp_path):
    pytest.importorskip("kaleido")
    if not find_chromium():
        pytest.skip("Kaleido needs Chromium")
    main(["figures", "--out", str(tmp_path), "--format", "pdf"])
    drawn = sorted(tmp_path.glob("*.pdf"))
    assert {path.stem[:8] for path in drawn} == {f"figure_{n}" for n in range(1, 6)}
    assert all(path.read_bytes().startswith(b"%PDF") for path in drawn)
    record = json.loads((tmp_path / "figure_5.json").read_text("utf-8"))
    assert (record["seed"], list(record["panels"])) == (0, ["figure_5a.pdf", "figure_5b.pdf"])


def test_without_kaleido_the_remedy_is_named_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "kaleido", None)
    with pytest.raises(SystemExit, match=r"pip install .kaleido"):
        main(["figures", "--out", str(tmp_path / "new"), "--format", "svg"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["figures", "lecture"])
def test_a_folder_that_cannot_be_made_is_refused(tmp_path, command):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Choose another folder"):
        main([command, "--out", str(tmp_path / "file")])


def test_an_unknown_command_shows_the_usage():
    with pytest.raises(SystemExit, match="figures --out DIR"):
        main(["figure"])


def test_the_version_is_the_library_s(capsys):
    main(["--version"])
    assert capsys.readouterr().out == f"aw-explorer {aw_core.__version__}\n"


def test_the_lecture_is_written_with_progress(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tour, "STEPS", tour.STEPS[:1])
    main(["lecture", "--out", str(tmp_path / "new")])
    written = {path.name for path in (tmp_path / "new").iterdir()}
    assert written == {"index.html", "01-a-tiny-hint-a-large-distance.html"}
    assert "1/1" in capsys.readouterr().err
