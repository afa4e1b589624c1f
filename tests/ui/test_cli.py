import csv

import pytest

from aw_ui.cli import main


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


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Choose another folder"):
        main(["figures", "--out", str(tmp_path / "file")])


def test_an_unknown_command_shows_the_usage():
    with pytest.raises(SystemExit, match="figures --out DIR"):
        main(["figure"])
