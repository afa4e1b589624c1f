"""Every page, run without a browser."""

import re

import pytest

from aw_core.models.families import FAMILIES
from aw_core.pde.stopping import worst
from aw_ui.model_uncertainty import parameters, view, worst_scene
from aw_ui.schemes import convergence
from aw_ui.settings import pages
from aw_ui.settings.kinds import Number, Whole
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import KINDS, Scenario
from tests.support.app import assert_sound, charts_of, dials_of, open_page

SMALL = Scenario(steps=64, paths=64)
WITH_MODELS = [page for page in pages.MENU if page.models]
OWN_SLIDERS = {
    pages.INFORMATION: ["epsilon"],
    pages.COUNTEREXAMPLE: ["gap", "spread", "landing"],
    pages.OWN_PROCESSES: ["table_p"],
    pages.VERDICT: ["p", "T", "seed"],
    pages.CORRELATED_NOISE: ["rho"],
    pages.ANY_COST: ["moment"],
    pages.SHAPE_OF_G: ["xi", "alpha", "c0"],
    pages.BLOWING_UP: ["far_start", "few_steps"],
    pages.RANKING: ["nudge"],
    pages.NEARBY_MODELS: ["radius", "cell"],
    pages.DECISION: ["cut", "level"],
    pages.WORST_MODEL: ["within"],
}

# The one-step map takes a step that its slider sets, and a model that ignores t.
TOO_STIFF = ["sign", "jump", "exponential", "double_well", "wright_fisher"]
TOO_ROUGH = ["holder", "gompertz"]
REFUSED = {
    **{(family, pages.KEEPING_ORDER): [r"needs h < 1/\d{1,3}\b(?!\.\d*e)"] for family in TOO_STIFF},
    **{
        (family, pages.KEEPING_ORDER): ["too steep or too rough"]
        for family in ("holder", "gompertz")
    },
    ("seasonal", pages.KEEPING_ORDER): ["do not depend on t"],
}
AWKWARD = {
    ("k(", "1"): ["is never closed"],
    ("x^2 + 9", "1"): ["explodes"],
    ("0", "0"): [],
    ("log(x)", "1"): ["left the domain|crossed a pole"],
    ("x > 0", "x > 1"): ["never reach a jump"],
}


@pytest.fixture
def shrunk(monkeypatch):
    """`SMALL`, with the sizes that no setting reaches made small too."""
    monkeypatch.setattr(convergence, "LEVELS", convergence.LEVELS[:5])
    monkeypatch.setattr(convergence, "REFERENCE_STEPS", 2**12)
    monkeypatch.setattr(convergence, "PATHS", SMALL.paths)
    monkeypatch.setattr(parameters, "RANKING_STEPS", 256)
    monkeypatch.setattr(worst_scene, "RESOLUTION", 48)
    monkeypatch.setattr(worst, "_CURVE_RESOLUTION", 48)
    monkeypatch.setattr(worst, "_MOST_DOUBLED", 0)
    monkeypatch.setattr(worst, "CURVE", worst.CURVE[::5])
    for module in (parameters, view):
        monkeypatch.setattr(module, "SIDE", 5)
    # The app remembers results by their settings. This seed keeps them from the other tests.
    return SMALL.changed(seed=271828, cell=18)


def title(page_or_tab):
    return page_or_tab.title


def tabs_with_models(page, scenario):
    return [tab for tab in page.tabs if tab.models_in(scenario)]


def check_tab(tab, scenario, refusals=()):
    app = open_page(tab.page.title, scenario.changed(tab=tab.number))
    assert_sound(app, refusals=refusals)
    assert [shown.label for shown in app.tabs] in ([], list(map(title, tab.page.tabs)))
    return app


@pytest.mark.parametrize("page", pages.MENU, ids=title)
def test_a_page_opens_with_a_question_a_figure_and_the_mathematics(page):
    app = open_page(page.title, Scenario())
    assert_sound(app)
    assert app.title[0].value.endswith("?")
    assert charts_of(app)
    assert not app.warning
    app.session_state["mathematics"] = True
    app.run()
    assert re.search(r"(Theorem|Section|Example|Proposition)s? \d", app.main.markdown[-1].value)


@pytest.mark.parametrize("page", WITH_MODELS, ids=title)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_with_all_sliders_at_one_end(family, page, shrunk):
    sliders = FAMILIES[family].sliders
    low = ModelChoice.of(family, {name: slider.low for name, slider in sliders.items()})
    high = ModelChoice.of(family, {name: slider.high for name, slider in sliders.items()})
    scenario = shrunk.changed(reference=low, rivals=("transformed",), stepped="reference")
    ends = (
        scenario.changed(shift=scenario.reach[1]),
        scenario.changed(reference=high, compare="other", other=low),
    )
    # The ends take turns, so that each page sees both of every family, and each tab both of some.
    tabs = tabs_with_models(page, scenario)
    for turn, tab in enumerate(tabs, start=list(FAMILIES).index(family)):
        check_tab(tab, ends[turn % 2], REFUSED.get((family, tab), ()))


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


@pytest.mark.parametrize("tab", OWN_SLIDERS, ids=title)
def test_a_tab_with_its_own_sliders_at_their_ends(tab):
    for name in OWN_SLIDERS[tab]:
        assert isinstance(KINDS[name], Number | Whole)
        for value in (KINDS[name].low, KINDS[name].high):
            check_tab(tab, SMALL.changed(**{name: value}))


@pytest.mark.parametrize("tab", [*OWN_SLIDERS, pages.CLOSING_THE_JUMP], ids=title)
def test_a_slider_over_real_numbers_has_fine_steps(tab, shrunk):
    for name, dial in dials_of(check_tab(tab, shrunk)).items():
        if isinstance(KINDS.get(name), Number):
            assert (dial.high - dial.low) / dial.step >= 50, name


@pytest.mark.parametrize("page", WITH_MODELS, ids=title)
@pytest.mark.parametrize(("drift", "diffusion"), AWKWARD)
def test_an_awkward_typed_model(drift, diffusion, page, shrunk):
    scenario = shrunk.changed(reference=ModelChoice(TYPED, drift, diffusion, ()))
    for tab in tabs_with_models(page, scenario):
        no_map = ["A map needs a parameter"] if tab is pages.NEARBY_MODELS else []
        check_tab(tab, scenario, AWKWARD[drift, diffusion] + no_map)


@pytest.mark.parametrize("tab", [t for t in pages.TABS if not t.models_in(Scenario())], ids=title)
def test_a_tab_with_examples_of_its_own(tab):
    app = check_tab(tab, Scenario())
    if tab.page is pages.PAPER_FIGURES:
        assert any("What had to be inferred" in m.value for m in app.markdown)
