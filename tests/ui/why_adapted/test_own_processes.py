"""The tables for processes of one's own."""

from aw_ui.settings import pages
from aw_ui.why_adapted.own_processes import apply_edits
from tests.ui.shared import open_tab


def test_edits_to_a_table():
    edits = {
        "edited_rows": {"1": {"B": 7}},
        "deleted_rows": [0],
        "added_rows": [{"A": 0.5}, {"A": float("nan"), "B": "text"}],
    }
    assert apply_edits(((1.0, 2.0), (3.0, 4.0)), ["A", "B"], edits) == (
        (3.0, 7.0),
        (0.5, None),
        (None, None),
    )


def test_a_table_with_a_hole_is_refused_by_name():
    app = open_tab(pages.OWN_PROCESSES, table_y=((1.0, 2.0, None),))
    assert "table of Y" in app.error[0].value
