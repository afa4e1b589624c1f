"""Transformations offers a model that suits it."""

from aw_ui.settings.model_choice import ModelChoice
from tests.support.app import (
    dials_of,
    open_page,
)
from tests.ui.shared import SMALL, labelled


def test_a_model_without_a_jump_is_offered_one():
    app = open_page("Transformations", SMALL.changed(reference=ModelChoice.of("ou")))
    labelled(app.button, "Switch to").click().run()
    assert "share" in dials_of(app)
