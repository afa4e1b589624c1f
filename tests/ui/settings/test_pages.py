"""The declaration of the pages agrees with their scripts, their folders and the links."""

import pytest

from aw_ui.settings import links, pages
from tests.support.app import (
    ROOT,
    assert_sound,
    parsed,
)
from tests.ui.shared import SMALL, open_tab

# Links hold these numbers. A new tab comes after them, and needs no entry here.
RELEASED = {
    "Explore": [
        "Verdict",
        "The gap",
        "Accuracy",
        "Cost over time",
        "Drift and diffusion",
        "Python",
    ],
    "Why adapted?": ["Information matters", "The counterexample", "Your own processes"],
    "Couplings": ["Correlated noise", "An independent check", "Any cost"],
    "Transformations": ["Closing the jump", "Along a path", "The shape of G", "Zvonkin's map"],
    "Schemes": ["Convergence", "Blowing up", "Keeping order"],
    "Model uncertainty": [
        "Which parameters matter",
        "A map of nearby models",
        "How wrong a decision can be",
    ],
    "Your data": ["A time series", "Sample paths"],
    "Paper figures": [f"Figure {number}" for number in range(1, 6)],
}


@pytest.mark.parametrize("title", RELEASED)
def test_released_tabs_keep_their_numbers(title):
    titles = [tab.title for tab in pages.TABS if tab.page.title == title]
    assert titles[: len(RELEASED[title])] == RELEASED[title]


@pytest.mark.parametrize("tab", pages.TABS, ids=lambda tab: tab.title)
def test_a_link_opens_each_tab_with_its_sidebar_and_its_mathematics(tab):
    app = open_tab(tab)
    assert_sound(app)
    assert not app.warning
    assert [shown.label for shown in app.tabs] == [one.title for one in tab.page.tabs]
    assert [bool(shown.children) for shown in app.tabs] == [one is tab for one in tab.page.tabs]
    headings = [text for text in app.sidebar.markdown if text.value.endswith(" model]**")]
    assert len(headings) == tab.models_in(SMALL)
    assert (ROOT / "aw_ui" / tab.page.name / tab.mathematics).is_file()


@pytest.mark.parametrize(
    ("tab", "changes", "live"),
    [
        (pages.BLOWING_UP, {}, False),
        (pages.KEEPING_ORDER, {}, False),
        (pages.KEEPING_ORDER, {"stepped": "reference"}, True),
        (pages.SHAPE_OF_G, {}, False),
    ],
)
def test_the_sidebar_has_controls_only_where_they_act(tab, changes, live):
    assert bool(open_tab(tab, **changes).sidebar.selectbox) == live


def test_a_number_beyond_a_pages_tabs_opens_its_last():
    scenario, problems = links.read(parsed(f"tab={pages.LAST_TAB}&v=2"))
    assert not problems
    assert pages.YOUR_DATA.open_tab(scenario) is pages.YOUR_DATA.tabs[-1]
