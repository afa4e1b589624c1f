"""Every page, run without a browser."""

import re

import pytest

from aw_core.models.families import FAMILIES
from aw_ui.settings.kinds import Number, Whole
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.pages import PAGES
from aw_ui.settings.scenario import KINDS, Scenario
from tests.support.app import assert_sound, charts_of, open_page

SMALL = Scenario(steps=64, paths=64)
TABS = {"Explore": 6, "Couplings": 3, "Transformations": 4, "Schemes": 3, "Model uncertainty": 3}
WITHOUT_MODELS = {("Transformations", 2), ("Schemes", 1)}
OWN_SLIDERS = {
    ("Why adapted?", 0): ["epsilon"],
    ("Why adapted?", 1): ["gap", "spread", "landing"],
    ("Why adapted?", 2): ["table_p"],
    ("Explore", 0): ["p", "T", "seed"],
    ("Couplings", 0): ["rho"],
    ("Couplings", 2): ["moment"],
    ("Transformations", 2): ["xi", "alpha", "c0"],
    ("Schemes", 1): ["far_start", "few_steps"],
    ("Model uncertainty", 0): ["nudge"],
    ("Model uncertainty", 1): ["radius", "cell"],
    ("Model uncertainty", 2): ["cut", "level"],
}

# The one-step map takes a step that its slider sets, and a model that ignores t.
TOO_STIFF = ["sign", "jump", "exponential", "double_well", "wright_fisher"]
REFUSED = {
    **{(family, "Schemes", 2): [r"needs h < 1/\d{1,3}\b(?!\.\d*e)"] for family in TOO_STIFF},
    **{(family, "Schemes", 2): ["too steep or too rough"] for family in ("holder", "gompertz")},
    ("seasonal", "Schemes", 2): ["do not depend on t"],
}
AWKWARD = {
    ("k(", "1"): ["is never closed"],
    ("x^2 + 9", "1"): ["explodes"],
    ("0", "0"): [],
    ("log(x)", "1"): ["left the domain|crossed a pole"],
    ("x > 0", "x > 1"): ["never reach a jump"],
}


def tabs_with_models(page):
    return [tab for tab in range(TABS[page]) if (page, tab) not in WITHOUT_MODELS]


def check_tab(page, tab, scenario, refusals):
    app = open_page(page, scenario.changed(tab=tab))
    assert_sound(app, refusals=refusals)
    assert len(app.tabs) in (0, TABS[page])


@pytest.mark.parametrize("page", PAGES)
def test_a_page_opens_with_a_question_a_figure_and_the_mathematics(page):
    app = open_page(page, Scenario())
    assert_sound(app)
    assert app.title[0].value.endswith("?")
    assert charts_of(app)
    assert not app.warning
    app.session_state["mathematics"] = True
    app.run()
    assert re.search(r"(Theorem|Section|Example|Proposition)s? \d", app.main.markdown[-1].value)


@pytest.mark.parametrize("page", TABS)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_with_all_sliders_at_one_end(family, page):
    sliders = FAMILIES[family].sliders
    low = ModelChoice.of(family, {name: slider.low for name, slider in sliders.items()})
    high = ModelChoice.of(family, {name: slider.high for name, slider in sliders.items()})
    scenario = SMALL.changed(reference=low, rivals=("transformed",), stepped="reference")
    ends = (
        scenario.changed(shift=scenario.reach[1]),
        scenario.changed(reference=high, compare="other", other=low),
    )
    # The ends take turns, so that each page sees both of every family, and each tab both of some.
    for turn, tab in enumerate(tabs_with_models(page), start=list(FAMILIES).index(family)):
        check_tab(page, tab, ends[turn % 2], REFUSED.get((family, page, tab), ()))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_with_each_slider_at_each_end(family):
    for name, slider in FAMILIES[family].sliders.items():
        for end, other, axes in (
            (slider.low, slider.high, "log"),
            (slider.high, slider.low, "linear"),
        ):
            model = ModelChoice.of(family, {name: end})
            scenario = SMALL.changed(reference=model, vary=name, shift=other - end, axes=axes)
            app = open_page("Explore", scenario)
            assert_sound(app)
            assert app.metric


@pytest.mark.parametrize(("page", "tab"), OWN_SLIDERS)
def test_a_page_with_its_own_sliders_at_their_ends(page, tab):
    for name in OWN_SLIDERS[page, tab]:
        assert isinstance(KINDS[name], Number | Whole)
        for value in (KINDS[name].low, KINDS[name].high):
            assert_sound(open_page(page, SMALL.changed(tab=tab, **{name: value})))


@pytest.mark.parametrize("page", TABS)
@pytest.mark.parametrize(("drift", "diffusion"), AWKWARD)
def test_an_awkward_typed_model(drift, diffusion, page):
    scenario = SMALL.changed(reference=ModelChoice(TYPED, drift, diffusion, ()))
    for tab in tabs_with_models(page):
        no_map = ["A map needs a parameter"] * ((page, tab) == ("Model uncertainty", 1))
        check_tab(page, tab, scenario, AWKWARD[drift, diffusion] + no_map)


@pytest.mark.parametrize("tab", range(5))
def test_each_paper_figure(tab):
    app = open_page("Paper figures", Scenario(tab=tab))
    assert_sound(app)
    assert any("What had to be inferred" in m.value for m in app.markdown)
